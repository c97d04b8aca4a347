"""The denotational semantics of While."""
