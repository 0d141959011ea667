"""What an index does for a query. The functions that give no rows are in kpaths/indexes.sql."""

from kpaths_sql.vocabulary import OURS, Function, fields

FUNCTIONS = (
    Function(
        "explain",
        "explain",
        (fields("edges_sql text"),),
        fields("index regclass, method text, pending bigint, reason text"),
        "how the edges of a call would be found",
        prefixes=OURS,
    ),
)
