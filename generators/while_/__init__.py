"""While programs: generated, reduced, and in families that scale."""
