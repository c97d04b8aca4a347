"""What the adapters of Python unifiers share."""

from twinrun.languages.unify.syntax import Constant, Float, Integer, String


def constant_of(value: int | float | str) -> Constant:
    if isinstance(value, str):
        return String(value)
    return Integer(value) if isinstance(value, int) else Float(value)
