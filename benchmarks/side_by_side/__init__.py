"""The workloads of `tables.py`, as each engine is best given them."""
