"""Errors as SQL users see them."""

import plpy
from kpaths.errors import GraphTooLargeError, InvalidValueError, MemoryLimitError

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


class SqlError(Exception):
    def __init__(
        self, sqlstate: str, message: str, hint: str | None = None, detail: str | None = None
    ) -> None:
        super().__init__(message)
        self.fields = [sqlstate, message, detail, hint]


# Any other exception is a bug, and should reach the user with its traceback.
EXPECTED = (
    SqlError,
    plpy.SPIError,
    InvalidValueError,
    MemoryLimitError,
    GraphTooLargeError,
    MemoryError,
)


def sqlstate_of(error: plpy.SPIError) -> str:
    """PostgreSQL packs the five characters into six bits each."""
    return "".join(chr(ord("0") + (error.spidata[0] >> shift & 63)) for shift in range(0, 30, 6))


def failure(error: Exception) -> list[str | None]:
    """An expected error as a value of the type kpaths_internal.failure, which raises it."""
    match error:
        case SqlError():
            return error.fields
        case plpy.SPIError():
            return [sqlstate_of(error), str(error), *error.spidata[1:3]]
        case MemoryLimitError():
            hint = "Ask for fewer paths, or raise the setting: SET kpaths.max_memory = '8GB'."
            return [LIMIT_EXCEEDED, "the call needs more than kpaths.max_memory", str(error), hint]
        case GraphTooLargeError():
            return [LIMIT_EXCEEDED, str(error), None, "Select a part of the network."]
        case MemoryError():
            return [OUT_OF_MEMORY, "out of memory", None, "Select fewer edges or paths."]
    return [INVALID_PARAMETER, str(error), None, None]


def require_non_negative(name: str, value: float) -> None:
    if not value >= 0:
        message = f"{name} must not be negative or NaN, but is {value:g}"
        raise SqlError(INVALID_PARAMETER, message, f"Pass a {name} of 0 or more.")
