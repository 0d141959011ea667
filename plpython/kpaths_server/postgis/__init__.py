"""kp_route: from two points to lines on a map."""
