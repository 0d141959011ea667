"""One exception for each cause."""


class KpathsError(Exception):
    """The base of all errors that kpaths defines."""


class UnknownVertexError(KpathsError, KeyError):
    """A vertex is not in the graph."""

    def __str__(self) -> str:
        return f"vertex {self.args[0]!r} is not in the graph"


class UnknownGroupError(KpathsError, KeyError):
    """No arc belongs to a group."""

    def __str__(self) -> str:
        return f"no arc belongs to group {self.args[0]!r}"


class NegativeWeightError(KpathsError, ValueError):
    """An arc would make a path cheaper, which Dijkstra's algorithm cannot handle."""


class InvalidValueError(KpathsError, ValueError):
    """A NaN, an id that is no 64-bit integer, or an option out of its range."""


class RequestError(InvalidValueError):
    """A service cannot answer what it was asked. `hint` says what to ask instead. Not public."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint


class LengthError(KpathsError, ValueError):
    """A row, an array or a map has the wrong length."""


class ElementTypeError(KpathsError, TypeError):
    """An array or a row holds something other than the numbers expected."""


class GraphTooLargeError(KpathsError, OverflowError):
    """A graph has more arcs than 32-bit numbers can count."""


class MemoryLimitError(KpathsError):
    """A computation needs more memory than its budget allows."""


class NoSmallSeparatorsError(KpathsError):
    """A graph is too densely interlinked for a contraction hierarchy."""


class PickleError(KpathsError, ValueError):
    """A pickle is damaged, or comes from a later release."""


class StopSearch(Exception):
    """Raise this in a visitor to end the search and keep the partial tree."""
