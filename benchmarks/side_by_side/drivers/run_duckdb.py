"""Runs a file of SQL on one thread."""

import sys
from pathlib import Path

import duckdb

connection = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
connection.execute("SET enable_progress_bar = false")
connection.execute(Path(sys.argv[1]).read_text())
