"""Syntax trees, parsers, printers and static checks, and the types that every evaluator shares."""
