"""The functions that take coordinates. One module for each service."""
