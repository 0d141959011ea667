"""One module for each family of SQL functions, loaded when one of them is first called.

A family only translates: it checks arguments, gets the Network, calls a service, and writes rows.
"""
