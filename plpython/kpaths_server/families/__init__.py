"""One module for each family of SQL functions, loaded when one of them is first called."""
