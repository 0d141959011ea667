"""The road network as every service sees it, whatever holds its data."""
