"""Errors as SQL users see them."""

import plpy
from kpaths.errors import GraphTooLargeError, InvalidValueError, MemoryLimitError, RequestError

FEATURE_NOT_SUPPORTED = "0A000"
NULL_VALUE = "22004"
INVALID_PARAMETER = "22023"
INVALID_TRANSACTION_STATE = "25000"
SERIALIZATION_FAILURE = "40001"
INSUFFICIENT_PRIVILEGE = "42501"
SYNTAX_ERROR = "42601"
AMBIGUOUS_COLUMN = "42702"
UNDEFINED_COLUMN = "42703"
UNDEFINED_OBJECT = "42704"
DUPLICATE_OBJECT = "42710"
DATATYPE_MISMATCH = "42804"
UNDEFINED_TABLE = "42P01"
OUT_OF_MEMORY = "53200"
LIMIT_EXCEEDED = "54000"
TOO_COMPLEX = "54001"
INTERNAL_ERROR = "XX000"


class SqlError(plpy.Error):
    """PL/Python knows these attributes, so even one that is not caught keeps its SQLSTATE."""

    def __init__(
        self, sqlstate: str, message: str, hint: str | None = None, detail: str | None = None
    ) -> None:
        super().__init__(message)
        self.sqlstate, self.hint, self.detail = sqlstate, hint, detail

    def is_internal(self, words: str = "") -> bool:
        """PostGIS gives most of its errors no SQLSTATE, so only their words tell them apart."""
        return self.sqlstate == INTERNAL_ERROR and words in str(self)


class EscapedError(plpy.Error):
    """An error that PL/Python did not catch. No subtransaction has cleaned up after it, so nothing
    may handle it and go on.
    """

    sqlstate: str
    hint: str | None = None


class LostError(EscapedError):
    """PL/Python has cleaned up after a query's error, but could not decode that error's text. So
    this is the one escaped error that may be handled.
    """


# Any other exception is a bug, and should reach the user with its traceback.
EXPECTED = (
    SqlError,
    InvalidValueError,
    MemoryLimitError,
    GraphTooLargeError,
    MemoryError,
    RecursionError,
)


def spi_error(error: plpy.SPIError, encoding: str) -> SqlError | EscapedError:
    code, detail, hint, *_ = getattr(error, "spidata", (0, None, None))
    # Text in another encoding may happen to be valid UTF-8, and has then been garbled.
    if code and encoding not in ("UTF8", "SQL_ASCII") and not f"{error}{detail}{hint}".isascii():
        return escaped_error(code, encoding, is_undecodable=True)
    return SqlError(_sqlstate(code) if code else INTERNAL_ERROR, str(error), hint, detail)


def escaped_error(code: int, encoding: str, is_undecodable: bool) -> EscapedError:
    sqlstate = _sqlstate(code)
    if sqlstate == OUT_OF_MEMORY:
        error = EscapedError("out of memory")
    elif encoding == "UTF8":
        error = EscapedError(f"PostgreSQL raised error {sqlstate} inside PL/Python")
    else:
        kind = LostError if is_undecodable and encoding != "SQL_ASCII" else EscapedError
        error = kind(f"PL/Python cannot pass on a name or an error message in {encoding}")
        error.hint = "Run the query on its own to see its error."
        if encoding == "SQL_ASCII":
            error.hint += " Select only columns whose names are ASCII or UTF-8."
    error.sqlstate = sqlstate
    return error


def failure(error: Exception) -> list[str | None]:
    """An expected error as a value of the type kpaths_internal.failure, which raises it."""
    match error:
        case SqlError():
            return [error.sqlstate, str(error), error.detail, error.hint]
        case MemoryLimitError():
            # The limit is the one number in the message.
            gigabytes = max(
                [8, *(int(word) >> 29 for word in str(error).split() if word.isdigit())]
            )
            hint = f"Ask for less, or raise the setting: SET kpaths.max_memory = '{gigabytes}GB'."
            return [LIMIT_EXCEEDED, "the call needs more than kpaths.max_memory", str(error), hint]
        case GraphTooLargeError():
            return [LIMIT_EXCEEDED, str(error), None, "Select a part of the network."]
        case MemoryError():
            return [OUT_OF_MEMORY, "out of memory", None, "Select fewer edges or paths."]
        case RecursionError():
            return [TOO_COMPLEX, "calls of kpaths are nested too deeply", None, None]
        case RequestError():
            return [INVALID_PARAMETER, str(error), None, error.hint]
    return [INVALID_PARAMETER, str(error), None, None]


def _sqlstate(code: int) -> str:
    """PostgreSQL packs the five characters into six bits each."""
    return "".join(chr(ord("0") + (code >> shift & 63)) for shift in range(0, 30, 6))


def require_non_negative(name: str, value: float) -> None:
    if not value >= 0:
        message = f"{name} must not be negative or NaN, but is {value:g}"
        raise SqlError(INVALID_PARAMETER, message, f"Pass a {name} of 0 or more.")
