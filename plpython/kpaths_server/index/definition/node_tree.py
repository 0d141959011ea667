"""Read the parse tree of a query, in the text form that PostgreSQL stores for a view."""

import re
from typing import Any

TOKEN = re.compile(r"[{}()]|(?:\\.|[^ \t\n{}()\\])+", re.DOTALL)
FIRST_USER_OID = 16384


class Node(dict[str, Any]):
    """A node's fields. A value is a token, a list or another node."""

    kind = ""

    def has(self, field: str) -> bool:
        return self.get(field, "<>") not in ("<>", "false")

    def items_of(self, field: str) -> list["Node"]:
        return self[field] if self.has(field) else []


def all_nodes(tree: str) -> list[Node]:
    """Every node of a pg_node_tree, at any depth."""
    nodes: list[Node] = []
    open_values: list[Node | list[Any]] = [[]]
    field: str | None = None
    tokens = iter(TOKEN.findall(tree))
    for token in tokens:
        if token in ("}", ")"):
            open_values.pop()
            continue
        value: Any = token
        if token == "{":
            value = Node()
            value.kind = next(tokens)
            nodes.append(value)
        elif token == "(":
            value = []
        owner = open_values[-1]
        if isinstance(owner, list):
            owner.append(value)
        elif field is not None:
            owner[field], field = value, None
        elif token.startswith(":"):
            field = token[1:]
        else:
            # The bytes of a constant.
            last = next(reversed(owner))
            owner[last] = f"{owner[last]} {token}"
        if token in ("{", "("):
            open_values.append(value)
    return nodes
