"""The part of kpaths that runs inside PostgreSQL, and the only code that touches plpy."""
