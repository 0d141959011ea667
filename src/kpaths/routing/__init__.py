"""Searching a network: paths between vertices, and legs between waypoints."""
