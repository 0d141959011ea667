"""Components and cuts from their definitions, with NetworkX."""

import networkx


def open_rows(rows):
    return [row for row in rows if max(row[3:]) >= 0]


def undirected(rows, vertices=()):
    graph = networkx.MultiGraph([row[1:3] for row in open_rows(rows)])
    graph.add_nodes_from(vertices)
    return graph


def connected(rows, vertices=()):
    return sorted(map(sorted, networkx.connected_components(undirected(rows, vertices))))


def strong(rows, vertices=()):
    graph = networkx.DiGraph([row[1:3] for row in rows if row[3] >= 0])
    graph.add_edges_from(row[2:0:-1] for row in rows if row[4] >= 0)
    graph.add_nodes_from(vertices)
    return sorted(map(sorted, networkx.strongly_connected_components(graph)))


def bridges(rows):
    """By taking each row out in turn."""
    vertices, count = list(undirected(rows)), len(connected(rows))
    rest = (rows[:number] + rows[number + 1 :] for number in range(len(rows)))
    counts = (len(connected(others, vertices)) for others in rest)
    return sorted({row[0] for row, without in zip(rows, counts, strict=True) if without > count})


def articulation_points(rows):
    return sorted(networkx.articulation_points(networkx.Graph(undirected(rows))))
