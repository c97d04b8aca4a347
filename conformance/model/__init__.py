"""Plain values: languages, laws, verdicts, claims, planted bugs, settings and errors."""
