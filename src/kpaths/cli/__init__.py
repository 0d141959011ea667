"""The `kpaths` command."""
