"""Just enough of SQL's lexical rules to nest a user's query in ours."""

import re
from collections.abc import Iterator

LETTER = r"(?:[A-Za-z_]|[^\x00-\x7f])"
IDENTIFIER = rf'(?:{LETTER}(?:{LETTER}|[0-9$])*+|"(?:[^"]|"")++")'
# Compiling takes milliseconds, so it is left until a text needs the pattern.
NAME = rf"{IDENTIFIER}(?:\s*\.\s*{IDENTIFIER}){{0,2}}"
OPENING = (
    rf"""--|/\*|[;()"']|(?<![\w$])(?<![^\x00-\x7f])(?:[eE]'|\$(?:{LETTER}(?:{LETTER}|\d)*+)?\$)"""
)
# What follows an opening quote, up to and with the closing one.
NAME_REST = r'(?:[^"]++|"")*+"'
PLAIN_REST = r"(?:[^']++|'')*+'"
ESCAPED_REST = r"(?s)(?:[^'\\]|\\.|'')*+'"
# A string goes on, with its escapes, in one that follows it on a later line.
CONTINUATION = r"[ \t\f\v]*(?:--[^\r\n]*)?[\r\n](?:[ \t\f\v\r\n]|--[^\r\n]*[\r\n])*'"


class UnbalancedError(Exception):
    """A bracket, a quote or a comment is not closed, or closes what was never opened."""


def split_statements(text: str, backslash_escapes: bool) -> list[str]:
    """The statements that are not empty, without their comments."""
    if text.isidentifier():
        return [text]
    statements, pieces = [], []
    kept_from = depth = 0
    is_balanced = True
    for token, start, end in tokens(text, backslash_escapes):
        if token in "()":
            depth += 1 if token == "(" else -1
            is_balanced &= depth >= 0
        elif token in ("--", "/*", ";"):
            pieces.append(text[kept_from:start])
            pieces.append("\n" if token == "--" else " ")
            kept_from = end
            if token == ";":
                statements.append("".join(pieces))
                pieces = []
    statements.append("".join(pieces) + text[kept_from:])
    statements = [stripped for each in statements if (stripped := each.strip(" \t\r\n\f"))]
    if len(statements) == 1 and (depth or not is_balanced):
        raise UnbalancedError
    return statements


def is_name(text: str) -> bool:
    if " " in text and not any(mark in text for mark in '."'):
        return False
    return text.isidentifier() or re.fullmatch(NAME, text) is not None


def fold(identifier: str) -> str:
    """An identifier as the catalog spells it."""
    if identifier.startswith('"'):
        spelled = identifier[1:-1].replace('""', '"').encode()
    else:
        spelled = identifier.encode().lower()
    return spelled[:63].decode(errors="ignore")


def prepared_query(name: str, source: str, backslash_escapes: bool) -> str:
    """The query of a prepared statement, from all the text that was sent along with PREPARE."""
    statements = split_statements(source, backslash_escapes)
    head = re.compile(rf"PREPARE\s*({IDENTIFIER})\s*(?:\(.*?\)\s*)?AS\b", re.I | re.DOTALL)
    for statement in reversed(statements):
        if (found := head.match(statement)) and fold(found[1]) == name:
            return statement[found.end() :]
    return statements[0]


def tokens(text: str, backslash_escapes: bool) -> Iterator[tuple[str, int, int]]:
    """Each bracket, semicolon, comment and quoted text: how it opens, its start and its end."""
    if not any(mark in text for mark in ("--", "/*", *";()\"'$")):
        return
    opening, end = re.compile(OPENING), 0
    while found := opening.search(text, end):
        token, end = found[0], found.end()
        if token == "--":
            end = _end_of_match(r"[^\r\n]*", text, end)
        elif token == "/*":
            end = _end_of_comment(text, end)
        elif token.endswith("'"):
            rest = ESCAPED_REST if token != "'" or backslash_escapes else PLAIN_REST
            end = _end_of_match(rest, text, end)
            while more := re.compile(CONTINUATION).match(text, end):
                end = _end_of_match(rest, text, more.end())
        elif token == '"':
            end = _end_of_match(NAME_REST, text, end)
        elif token.startswith("$"):
            closing = text.find(token, end)
            if closing < 0:
                raise UnbalancedError
            end = closing + len(token)
        yield token, found.start(), end


def _end_of_match(pattern: str, text: str, start: int) -> int:
    if found := re.compile(pattern).match(text, start):
        return found.end()
    raise UnbalancedError


def _end_of_comment(text: str, start: int) -> int:
    depth = 1
    for found in re.compile(r"/\*|\*/").finditer(text, start):
        depth += 1 if found[0] == "/*" else -1
        if depth == 0:
            return found.end()
    raise UnbalancedError
