"""The drivers behind `check`, `fuzz` and `diff`."""
