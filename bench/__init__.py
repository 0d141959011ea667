"""The benchmark. Each module here is a part, whose `run(server)` measures and reports."""
