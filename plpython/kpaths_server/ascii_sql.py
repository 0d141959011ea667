"""Spell a query in ASCII alone, by SQL's Unicode escapes, so that it suits any encoding."""

import re
from collections.abc import Callable

from kpaths_server.sql_text import IDENTIFIER, UnbalancedError, tokens

NOT_ASCII = r"[^\x00-\x7f]"
WORD_START = rf"(?<![\w$])(?<!{NOT_ASCII})"
ESCAPE_CLAUSE = re.compile(r"\s*UESCAPE\s*'(.)'", re.IGNORECASE)


def in_ascii(sql: str, backslash_escapes: bool, fold: Callable[[str], str]) -> str:
    """`fold` gives what a name without quotes stands for, which depends on the server's locale."""

    def quote_name(name: re.Match[str]) -> str:
        return name[0] if name[0].isascii() else _with_unicode_escapes(f'"{fold(name[0])}"')

    try:
        found = list(tokens(sql, backslash_escapes))
    except UnbalancedError:
        # The server will only report the syntax error.
        return sql.encode("ascii", "replace").decode()
    pieces: list[str] = []
    done = 0
    for opening, start, end in found:
        before, text = re.sub(IDENTIFIER, quote_name, sql[done:start]), sql[start:end]
        done = end
        if text.isascii():
            pass
        elif opening in ("--", "/*"):
            text = " "
        elif opening.startswith("$"):
            content = text[len(opening) : -len(opening)].replace("\\", "\\\\").replace("'", "''")
            text = _with_backslash_escapes(f"'{content}'")
        elif re.search(rf"{WORD_START}[uU]&\Z", before):
            clause = ESCAPE_CLAUSE.match(sql, end)
            text = _escape(text, clause[1] if clause else "\\")
        else:
            if opening == "'":
                before = re.sub(rf"{WORD_START}[nN]\Z", "NCHAR", before)
            if opening in ("e'", "E'") or (opening == "'" and backslash_escapes):
                text = _with_backslash_escapes(text.lstrip("eE"))
            else:
                text = _with_unicode_escapes(text)
        pieces += before, text
    return "".join(pieces) + re.sub(IDENTIFIER, quote_name, sql[done:])


def _with_unicode_escapes(quoted: str) -> str:
    """A quoted name or string in which a backslash has no meaning."""
    return " U&" + _escape(quoted.replace("\\", "\\\\"), "\\")


def _escape(text: str, escape: str) -> str:
    return re.sub(NOT_ASCII, lambda found: f"{escape}+{ord(found[0]):06x}", text)


def _with_backslash_escapes(quoted: str) -> str:
    """A quoted string in which a backslash escapes the next character."""

    def escape(found: re.Match[str]) -> str:
        return found[0] if found[0].isascii() else f"\\U{ord(found[0][-1]):08x}"

    return " E" + re.sub(rf"(?s)\\.|{NOT_ASCII}", escape, quoted)
