"""What a routing server does, from coordinates. One module for each service."""
