"""Printing and comparing whole structures, which may be cyclic."""

from collections.abc import Hashable

from twinrun.languages.lisp import limits
from twinrun.languages.lisp.syntax import Text
from twinrun.reference.lisp.values import Builtin, Pair, Value, type_name


class Walk:
    """One traversal. It stops at a limit on meeting a pair that it is still inside, or too many pairs."""

    def __init__(self, fuel: int | None) -> None:
        self._steps_left = limits.max_walk(fuel)
        self._inside: dict[Hashable, None] = {}

    def show(self, value: Value) -> str:
        match value:
            case None:
                return "nil"
            case float():
                return f"{value:g}"
            case str():
                return value
            case Text():
                return value.value
            case Builtin():
                return "<cfunc>"
            case Pair():
                return self._show_list(value)
        return f"<{type_name(value)}>"

    def _show_list(self, value: Value) -> str:
        outside, words = len(self._inside), []
        while isinstance(value, Pair):
            self._enter(value)
            words.append(self.show(value.car))
            value = value.cdr
        self._leave(outside)
        if value is not None:
            words += (".", self.show(value))
        return f"({' '.join(words)})"

    def equal(self, left: Value, right: Value) -> bool:
        outside = len(self._inside)
        while isinstance(left, Pair) and isinstance(right, Pair) and left is not right:
            self._enter((left, right))
            if not self.equal(left.car, right.car):
                return False
            left, right = left.cdr, right.cdr
        self._leave(outside)
        return left == right

    def refuse_cycles(self, value: Value) -> None:
        outside = len(self._inside)
        while isinstance(value, Pair):
            self._enter(value)
            self.refuse_cycles(value.car)
            value = value.cdr
        self._leave(outside)

    def _enter(self, place: Hashable) -> None:
        if place in self._inside:
            raise limits.cyclic()
        if self._steps_left == 0:
            raise limits.too_large()
        self._steps_left -= 1
        self._inside[place] = None

    def _leave(self, outside: int) -> None:
        while len(self._inside) > outside:
            self._inside.popitem()
