"""Run the last release's own tests against this build. Arguments go to pytest."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from bench.harness import released
from tests.releases.adaptations import DESELECTED, MOVED, REWORDED

FOLDERS = "library", "sql", "clients", "maps", "index", "osm"


class StaleAdaptation(Exception):
    """An entry in adaptations.py that applies to nothing, and so is mistyped or left over."""


def lay_out(tree):
    """The release's tests around this checkout's product, with the same data beside them."""
    released.unpack(released.LATEST, tree)
    for folder in "src", "plpython", "sql":
        shutil.rmtree(tree / folder)
        (tree / folder).symlink_to(released.PROJECT / folder)
    (tree / "tests/releases").symlink_to(released.ARCHIVES)
    tree.with_name("shared").symlink_to(released.PROJECT.with_name("shared"))


def move_names(tree, moved):
    """In one pass, with the longest name first, so that no entry rewrites another's result."""
    if not moved:
        return
    names = "|".join(map(re.escape, sorted(moved, key=len, reverse=True)))
    pattern, unused = re.compile(rf"(?<![\w.])(?:{names})(?!\w)"), set(moved)
    # This follows no links, so the product stays as it is.
    for file in tree.rglob("*.py"):
        text = file.read_text()
        unused -= set(pattern.findall(text))
        file.write_text(pattern.sub(lambda match: moved[match[0]], text))
    if unused:
        raise StaleAdaptation(f"no test has the moved names {sorted(unused)}")


def reword(tree, reworded):
    for name, wordings in reworded.items():
        text = (tree / name).read_text()
        for old, new in wordings.items():
            if old not in text:
                raise StaleAdaptation(f"{name} does not have the words {old!r}")
            text = text.replace(old, new)
        (tree / name).write_text(text)


def deselection(tree, deselected):
    """The options for pytest, which would say nothing about a test that it does not find."""
    for test in deselected:
        name, _, function = test.partition("[")[0].partition("::")
        if not (tree / name).is_file() or f"def {function}" not in (tree / name).read_text():
            raise StaleAdaptation(f"there is no test {test}")
    return [f"--deselect={test}" for test in deselected]


def main(arguments):
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch, "kpaths")
        lay_out(tree)
        move_names(tree, MOVED)
        reword(tree, REWORDED)
        options = ["-n", "2", "--dist", "loadfile", *deselection(tree, DESELECTED)]
        for test, reason in DESELECTED.items():
            print(f"Left out: {test}: {reason}", flush=True)
        if not any(argument.startswith("tests/") for argument in arguments):
            options += [f"tests/{folder}" for folder in FOLDERS]
        environment = os.environ | {"PYTHONPATH": released.python_path(released.PROJECT)}
        command = [sys.executable, "-m", "pytest", *options, *arguments]
        return subprocess.run(command, cwd=tree, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
