"""Every routing function's arguments and columns. The scripts and SQLAlchemy both follow this.

Each module here lists one family's `FUNCTIONS`, and kpaths_server.families has a module of the same
name that runs them.
"""

from importlib import import_module
from pkgutil import iter_modules

from kpaths_sql.vocabulary import Function

FUNCTIONS: tuple[Function, ...] = tuple(
    function._replace(family=function.family or module.name)
    for module in iter_modules(__path__)
    for function in import_module(f"{__name__}.{module.name}").FUNCTIONS
)
