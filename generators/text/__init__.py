"""Programs in a language that twinrun does not know: made from examples or a grammar, and reduced as text."""
