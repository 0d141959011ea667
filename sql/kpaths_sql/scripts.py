"""Write the files that go into PostgreSQL's extension directory.

steps/<version>.sql holds what that release did to tables, types and triggers. All functions are
replaced in every release. So an install script is all steps and the functions, an upgrade script
is the later steps and the same functions, and the two cannot differ in their outcome.
"""

import re
from importlib.resources import files
from keyword import iskeyword

from kpaths.version import VERSION
from kpaths_sql.signatures import FUNCTIONS, Field, Fields, Function

EXTENSIONS = ("kpaths", "kpaths_pgrouting", "kpaths_postgis")

# Internal objects are created under a path where no user's operator or function can be picked up.
ENTER_SAFE_PATH = """\
SELECT pg_catalog.set_config('kpaths.path', pg_catalog.current_setting('search_path'), true);
SET LOCAL search_path = pg_catalog, pg_temp;
"""
LEAVE_SAFE_PATH = "SELECT set_config('search_path', current_setting('kpaths.path'), true);\n"


def extension_files(package_directory: str) -> dict[str, str]:
    """The text of each file by its name, for server-side packages in the given directory."""
    steps = _steps()
    internal = _read("internal.sql") + "".join(map(_entry_point, FUNCTIONS))
    public = "".join(_wrappers(function, "kp_") for function in FUNCTIONS) + _read("public.sql")
    aliases = "".join(_wrappers(_as_in_pgrouting(f), "pgr_") for f in FUNCTIONS if f.in_pgrouting)

    result = {f"{name}.control": _read(f"{name}.control") for name in EXTENSIONS}
    for done, old in enumerate([None, *list(steps)[:-1]]):
        suffix = f"--{old}--{VERSION}.sql" if old else f"--{VERSION}.sql"
        core = [ENTER_SAFE_PATH, *list(steps.values())[done:], internal, LEAVE_SAFE_PATH, public]
        scripts = "\n".join(core), aliases, _read("postgis.sql")
        for name, script in zip(EXTENSIONS, scripts, strict=True):
            guard = f'\\echo Use "CREATE EXTENSION {name} CASCADE" to load this file. \\quit\n\n'
            result[name + suffix] = guard + script
    return {name: _expand(text, package_directory) for name, text in result.items()}


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _steps() -> dict[str, str]:
    versions = [step.name.removesuffix(".sql") for step in (files(__package__) / "steps").iterdir()]
    versions.sort(key=lambda version: [int(part) for part in version.split(".")])
    if versions[-1] != VERSION:
        raise FileNotFoundError(f"steps/{VERSION}.sql must exist, and be the last step")
    return {version: _read(f"steps/{version}.sql") for version in versions}


def _expand(text: str, package_directory: str) -> str:
    """`AS @PYTHON(call)` is a body that loads the server package once, and makes that call."""
    text = re.sub(
        r"@PYTHON\((.*)\);",
        r"""$$
if "kpaths @VERSION@" not in GD:
    plpy.execute("SELECT kpaths_internal.load()")
return GD["kpaths @VERSION@"].\1
$$;""",
        text,
    )
    # Escaped, so that no character of the path can end the Python or the SQL string around it.
    directory = re.sub(r"[^\w/.-]", lambda m: rf"\U{ord(m[0]):08x}", package_directory, flags=re.A)
    return text.replace("@VERSION@", VERSION).replace("@DIRECTORY@", directory)


def _declare(fields: Fields) -> str:
    return ", ".join(
        f'"{name}" {type}' + (f" DEFAULT {default}" if default else "")
        for name, type, default in fields
    )


def _all_arguments(function: Function) -> Fields:
    return tuple({field.name: field for each in function.overloads for field in each}.values())


def _entry_point(function: Function) -> str:
    arguments = tuple(Field(name, type) for name, type, _ in _all_arguments(function))
    images = tuple(Field(c.name, f"kpaths_internal.{c.type}_image") for c in function.columns)
    kinds = "".join(column.type[0] for column in function.columns)
    keywords = ", ".join(
        f"{name}{'_' * iskeyword(name)}=args[{position}]"
        for position, (name, _, _) in enumerate(arguments)
    )
    return f"""
CREATE OR REPLACE FUNCTION kpaths_internal.{function.entry}({_declare(arguments)})
RETURNS TABLE ({_declare(images)}, failure kpaths_internal.failure)
LANGUAGE plpython3u STABLE ROWS 10 AS @PYTHON(table("{function.entry}", "{kinds}", {keywords}));
"""


def _wrappers(function: Function, prefix: str) -> str:
    """Not STRICT, so that the planner can inline them. The entry point deals with NULLs."""
    entry = next(each for each in FUNCTIONS if each.name == function.name)
    columns = ",\n           ".join(
        f'pg_catalog.unnest(kpaths_internal.as_array(chunk."{column.name}"))'
        for column in function.columns
    )
    script = ""
    for overload in function.overloads:
        values = ", ".join(
            f'"{field.name}"' if field in overload else f"{field.default or 'NULL'}::{field.type}"
            for field in _all_arguments(entry)
        )
        name = prefix + function.name
        script += f"""
CREATE OR REPLACE FUNCTION {name}({_declare(overload)})
RETURNS TABLE ({_declare(function.columns)})
LANGUAGE sql STABLE PARALLEL UNSAFE
BEGIN ATOMIC
    SELECT {columns}
    FROM kpaths_internal.{function.entry}({values}) AS chunk;
END;
COMMENT ON FUNCTION {name}({", ".join(field.type for field in overload)}) IS '{function.comment}';
"""
    return script


def _as_in_pgrouting(function: Function) -> Function:
    overloads = (tuple(f for f in each if f.name != "loops") for each in function.overloads)
    return function._replace(overloads=tuple(overloads))
