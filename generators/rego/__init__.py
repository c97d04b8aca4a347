"""Rego: the generator of cases, their features, reduction steps and scaling workloads."""
