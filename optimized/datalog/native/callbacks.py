"""A Python function of values, which machine code calls with cells."""

from collections.abc import Callable, Sequence
from typing import Any

from twinrun.optimized.datalog.functors import wrap
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.memory import Header, words
from twinrun.optimized.datalog.native.values import Values

_ARGUMENTS = ("first", "second")


class _Question(Header):
    _fields_ = words(*_ARGUMENTS, "answer", "is_defined")


class Callback:
    def __init__(self, function: Callable[..., Any], kinds: Sequence[str], values: Values) -> None:
        self._function = function
        self._kinds = dict(zip(_ARGUMENTS[: len(kinds)], kinds, strict=True))
        self._values = values
        self._question = _Question(owner=id(self))

    def __call__(self) -> None:
        question, values = self._question, self._values
        args = [values.value(wrap(getattr(question, name)), kind) for name, kind in self._kinds.items()]
        answer = self._function(*args)
        question.is_defined = answer is not None
        question.answer = 0 if answer is None else values.cell(answer)

    def emit_call(self, f: Function, cells: Sequence[str]) -> list[str]:
        """The cell of the result, and one that is 0 if there is none."""
        question = self._question.pointer
        for name, cell in zip(self._kinds, cells, strict=True):
            f.store("i64", f.unsigned(cell), _Question.at(f, question, name))
        _Question.call_owner(f, question)
        return [
            f.let(f"trunc i64 {_Question.get(f, question, name)} to i32") for name in ("answer", "is_defined")
        ]
