"""`check`, `fuzz`, `diff` and `generate`: from settings to a report."""
