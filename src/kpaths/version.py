"""The one place that holds the version of the package and of the extensions."""

VERSION = "0.3.0"
