"""A customizable contraction hierarchy: its order, its links, their costs, and queries on it."""
