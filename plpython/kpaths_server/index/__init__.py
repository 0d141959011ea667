"""Indexes: a relation's graph, stored once, and used only where it equals the relation."""
