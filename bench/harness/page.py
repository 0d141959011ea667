"""The manual's page of figures, in which each part has the lines between two markers."""

import re
from collections.abc import Iterable
from pathlib import Path

PATH = Path(__file__).parents[2] / "docs/performance.md"


def write(part: str, lines: Iterable[str], path: Path = PATH) -> None:
    """Replace the part's lines. A part that is new to the page goes before the library's."""
    opening, closing = f"<!-- bench {part} -->\n", f"<!-- /bench {part} -->\n"
    before, is_there, rest = path.read_text("utf-8").partition(opening)
    if is_there:
        after = rest[rest.index(closing) + len(closing) :]
    else:
        before, marker, rest = before.partition("\n<!-- bench library -->")
        after = marker + rest
    figures = re.sub(r"(?<=\d)x\b", "\N{MULTIPLICATION SIGN}", "\n".join(lines).strip())
    text = f"{before.rstrip()}\n\n{opening}\n{figures}\n\n{closing}{after}"
    path.write_text(text, "utf-8")
