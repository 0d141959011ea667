"""From an OpenStreetMap file to tables of roads and forbidden turns: `kpaths import`.

`files` opens the file, `reading` keeps what a profile's `rules` allow, `edges` splits the ways,
`turns` puts the restrictions in terms of those edges, and `tables` loads both. None of it runs in
the server.
"""
