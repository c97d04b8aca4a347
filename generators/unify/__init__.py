"""Unification problems: generated, reduced, and in families that scale."""
