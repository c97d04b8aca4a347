"""Help with a misspelt name."""

from collections.abc import Iterable


def suggestion(name: str, known: Iterable[str]) -> str:
    """The tail of an error message: the nearest known name, else a short list of them, else nothing."""
    import difflib

    names = sorted(known)
    lowered = {candidate.lower(): candidate for candidate in names}
    if close := difflib.get_close_matches(name.lower(), lowered, n=1):
        return f"; did you mean {lowered[close[0]]}?"
    return f"; choose from {', '.join(names)}" if 0 < len(names) <= 20 else ""
