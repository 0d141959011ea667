"""Which vertices hang together, and what holds them together."""
