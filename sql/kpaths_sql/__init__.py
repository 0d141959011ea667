"""The SQL side of the extensions: control files, signatures, and the scripts made from them."""
