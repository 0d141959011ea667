"""Turn restrictions, and the search that obeys them."""
