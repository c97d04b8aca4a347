"""Planted bugs, which measure the harness itself."""
