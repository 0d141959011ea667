"""The lines of edges: measuring, cutting and joining them, and the area around them."""
