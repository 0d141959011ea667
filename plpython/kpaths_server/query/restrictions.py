"""Read `restrictions_sql`, without a Python object for each row."""

from kpaths.errors import InvalidValueError
from kpaths.kernels.budget import Budget
from kpaths.kernels.turns.restrictions import Restrictions
from kpaths_server import errors, spi
from kpaths_server.errors import SqlError
from kpaths_server.query.columns import INTEGER_TYPES, Layout
from kpaths_server.query.paths import OddPathError, split_paths
from kpaths_server.query.reader import read_layout
from kpaths_server.query.source import resolve
from kpaths_server.settings import Settings


def read_restrictions(sql: str, settings: Settings, budget: Budget) -> Restrictions:
    layout = Layout(resolve(sql, "restrictions_sql", settings), "restrictions")
    path = layout.id_arrays("path")
    columns = read_layout(layout, [*layout.numbers(["cost"]), path], settings)
    try:
        return Restrictions(*split_paths(columns["path"], budget), columns["cost"], budget)
    except OddPathError as error:
        raise _odd_path(error, spi.quote_ident(path.spelling), path.type in INTEGER_TYPES) from None
    except InvalidValueError as error:
        hint = "A cost must be 0 or more, and 'Infinity' forbids the path."
        raise SqlError(errors.INVALID_PARAMETER, str(error), hint) from None


def _odd_path(error: OddPathError, path: str, is_whole: bool) -> SqlError:
    culprit = f"the path of restriction {error.row + 1}"
    if not error.has_null:
        hint = f"Flatten it with ARRAY(SELECT unnest({path})) AS path."
        return SqlError(errors.INVALID_PARAMETER, f"{culprit} must have one dimension", hint)
    if is_whole:
        hint = f"Leave such rows out with WHERE array_position({path}, NULL) IS NULL."
        return SqlError(errors.NULL_VALUE, f"{culprit} holds a NULL", hint)
    message = f"{culprit} holds a NULL, or a number that is not a whole bigint"
    return SqlError(
        errors.INVALID_PARAMETER, message, f"Mend it, or select {path}::bigint[] AS path."
    )
