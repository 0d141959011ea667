"""Turn plain SQL into SQL that means the same under any search_path.

A user's query has to resolve under the user's path, and ours is wrapped around it. So each of our
functions, types, operators and catalogs gets its schema. What cannot be given one is refused.

It rests on one convention: keywords are in upper case, and nothing else is.
"""

import re
from collections.abc import Mapping

SYMBOLS = "-+*/%^<>=&|~@!#"
TOKEN = rf"--.*|'[^']*'|::|:?[A-Za-z_]\w*|\d[\d.]*(?:e-?\d+)?|[{SYMBOLS}]+|\S"

POSTGIS_NAMES = {"geometry", "geography", "box2d", "box3d", "spatial_ref_sys"}
POSTGIS_OPERATORS = {"&&", "&&&", "<->", "<<->>", "<#>", "~=", "~", "@"}
# Qualified operators all bind alike, from left to right. These are the strengths that they lose.
STRENGTH = {"^": 4, "*": 3, "/": 3, "%": 3, "+": 2, "-": 2}
STRENGTH |= dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), 0)
# Each of these looks an operator or a type up by name.
REFUSED = {"BETWEEN", "CAST", "ILIKE", "IN", "LIKE", "NATURAL", "NULLIF", "SIMILAR", "USING"}
# It would show our names for subqueries to the user's query.
REFUSED |= {"RECURSIVE"}
# The keywords that can be part of an operand.
VALUES = {"ARRAY", "CASE", "COALESCE", "END", "FILTER", "GREATEST", "LEAST", "NULL", "OVER"}
OPENING, CLOSING = ("(", "[", "CASE"), (")", "]", "END")


def qualify(sql: str, postgis: str, parameters: Mapping[str, str]) -> str:
    """`postgis` is that extension's quoted schema. `parameters` has what replaces each `:name`."""
    tokens = [found for found in re.finditer(TOKEN, sql) if not found[0].startswith("--")]
    words = ["", *(token[0] for token in tokens), ""]
    result = []
    # For each open bracket, the strength of the last operator in the current expression.
    strengths = [9]
    for token, before, word, after in zip(tokens, words, words[1:], words[2:], strict=False):
        if _is_refused(word, after):
            raise ValueError(f"{word} {after} depends on the search_path")
        if word in OPENING:
            strengths.append(9)
        elif word in CLOSING:
            strengths.pop()
        elif word == "," or _is_clause(word):
            strengths[-1] = 9

        if word[0] == ":" and word != "::":
            word = parameters[word[1:]]
        elif _is_operator(before, word, after):
            if STRENGTH.get(word, 1) > strengths[-1]:
                raise ValueError(f"{before} {word} {after} needs brackets")
            strengths[-1] = STRENGTH.get(word, 1)
            word = f"OPERATOR({postgis if word in POSTGIS_OPERATORS else 'pg_catalog'}.{word})"
        elif _is_global(before, word, is_called=sql.startswith("(", token.end())):
            is_postgis = word in POSTGIS_NAMES or word.startswith(("ST_", "postgis_"))
            word = f"{postgis if is_postgis else 'pg_catalog'}.{word}"
        result.append(word)
    return " ".join(result)


def _is_refused(word: str, after: str) -> bool:
    compares = (word, after) == ("DISTINCT", "FROM") or (word == "CASE" and after != "WHEN")
    return compares or word in REFUSED


def _is_clause(word: str) -> bool:
    return word.isalpha() and word.isupper() and word not in VALUES


def _is_operator(before: str, word: str, after: str) -> bool:
    """Not the star of `SELECT *`, nor the sign of a number."""
    if word[0] not in SYMBOLS or word == "=>":
        return False
    follows_operand = before[-1] in ")]'" or (before[-1].isalnum() and not _is_clause(before))
    return follows_operand or not (word == "*" or after[0].isdigit())


def _is_global(before: str, word: str, is_called: bool) -> bool:
    """Whether the word names a function, a type or a catalog, and has no schema yet."""
    if before == "." or not word.isidentifier() or word == "kpaths_internal":
        return False
    if word.startswith(("ST_", "pg_")) or word == "spatial_ref_sys":
        return True
    return not word.isupper() and (is_called or before == "::")
