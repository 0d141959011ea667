"""Dijkstra's algorithm, and the trees that it grows."""
