"""Ask dpkg which package a file belongs to."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from kpaths.osm.errors import CommandError

#: A line of the answer is "package: path". Those about diversions have several words instead.
OWNER = re.compile(r"^([^\s:,]+)(?::\S+)?: /", re.MULTILINE)
NOT_FOUND = 1


def owning_package(path: Path) -> str | None:
    """The package that lists this file, even if the file is gone. None on a system without dpkg."""
    program = shutil.which("dpkg-query") or shutil.which("dpkg-query", path=os.defpath)
    if not program:
        return None
    # dpkg follows no links, and takes its arguments for patterns.
    patterns = {re.sub(r"[*?[\\]", r"\\\g<0>", str(each)) for each in (path, path.resolve())}
    done = subprocess.run([program, "--search", *patterns], capture_output=True, text=True)
    if done.returncode not in (0, NOT_FOUND):
        raise CommandError(
            f"cannot tell whether {path} belongs to a Debian package: {done.stderr.strip()}"
        )
    owner = OWNER.search(done.stdout)
    return owner[1] if owner else None
