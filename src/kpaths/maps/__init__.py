"""What the map functions work out from a graph and the lines of its edges."""
