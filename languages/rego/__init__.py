"""Rego: syntax, values, parser, printer, and the static checks that yield the core form."""
