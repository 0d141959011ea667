"""The error that the importer, and the command line above it, show to their user."""


class CommandError(Exception):
    """Ends a command with a message that tells the user what to do."""
