"""The cheapest order in which to visit some stops."""
