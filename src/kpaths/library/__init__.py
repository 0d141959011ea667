"""The Python API. The package `kpaths` exports its names."""
