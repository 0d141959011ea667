"""A call's rows on their way out."""
