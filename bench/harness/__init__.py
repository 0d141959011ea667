"""What the parts share: the network, the server, timing, and the report."""
