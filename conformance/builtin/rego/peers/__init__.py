"""Adapters for real Rego engines."""
