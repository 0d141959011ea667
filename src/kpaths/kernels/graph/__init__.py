"""From the rows of an edge table to a graph, and the paths in it."""
