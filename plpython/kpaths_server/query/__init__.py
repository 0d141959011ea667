"""Reading what a user's text argument stands for."""
