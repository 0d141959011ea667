"""From plain lines to a network, and the vertices and edges in its geometry."""

from kpaths_sql.vocabulary import OURS, Function, fields, overloads

CLOSE = "tolerance float8, cap integer 1, dryrun boolean false"

FUNCTIONS = (
    Function(
        "topology",
        "topology",
        (fields("lines_sql text, tolerance float8 0, split text 'vertices'"),),
        fields(
            "id bigint, line_id bigint, source bigint, target bigint, length float8, geom geometry"
        ),
        "plain lines as edges that meet at vertices",
        prefixes=OURS,
    ),
    Function(
        "extractVertices",
        "extract_vertices",
        overloads("dryrun boolean false"),
        fields(
            "id bigint, in_edges bigint[], out_edges bigint[], x float8, y float8, geom geometry"
        ),
        "the vertices at the ends of edges",
        family="inspection",
        gives_query=True,
    ),
    Function(
        "findCloseEdges",
        "find_close_edges",
        overloads(f"point geometry, {CLOSE}", f"points geometry[], {CLOSE}"),
        fields(
            "edge_id bigint, fraction float8, side char, distance float8,"
            " geom geometry, edge geometry"
        ),
        "the edges that are nearest to points",
        family="inspection",
    ),
)
