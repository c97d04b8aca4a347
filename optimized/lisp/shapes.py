"""The operands of each special form, taken apart for both the interpreter and the compiler."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from twinrun.languages.lisp import errors, limits
from twinrun.optimized.lisp.code import IGNORED, Code, Form, Node, Site, Template, failure, improper
from twinrun.optimized.lisp.heap import CYCLE
from twinrun.optimized.lisp.words import (
    INITIAL_SYMBOLS,
    NIL,
    PRIMITIVE_NAMES,
    Word,
    is_pair,
    is_symbol,
)

_UNQUOTE, _QUASIQUOTE = INITIAL_SYMBOLS["unquote"], INITIAL_SYMBOLS["quasiquote"]


@dataclass(slots=True, eq=False)
class Quote:
    word: Word


@dataclass(slots=True, eq=False)
class Set:
    name: int
    value: Node


@dataclass(slots=True, eq=False)
class Let:
    bindings: list[tuple[int, Node]]
    body: Sequence[Node]
    cells: list[int]


@dataclass(slots=True, eq=False)
class Cond:
    clauses: list[tuple[Node, Sequence[Node]]]
    cells: list[int]


class While(Site):
    __slots__ = ("body", "test")

    def __init__(self, test: Node, body: Sequence[Node]) -> None:
        super().__init__()
        self.test, self.body = test, body


@dataclass(slots=True, eq=False)
class Apply:
    function: Node
    arguments: Node


class Join(Enum):
    CONS = "pair the last two values"


@dataclass(slots=True, eq=False)
class Quasiquote:
    steps: list[Node | Quote | Join]
    """In postfix order."""
    cells: list[int]


Shape = Node | Quote | Set | Let | Cond | While | Apply | Quasiquote | Template


def shape_of(code: Code, form: Form, special: int) -> Shape:
    if special not in form.shapes:
        form.shapes[special] = _READERS[PRIMITIVE_NAMES[special]](code, form)
    shape: Shape = form.shapes[special]
    return shape


def _set(code: Code, form: Form) -> Shape:
    if not is_symbol(form.operand(0)):
        return failure(errors.bad_target)
    return Set(form.operand(0), code.node(form.operand(1)))


def _template(code: Code, form: Form, is_macro: bool) -> Template:
    body = code.heap.cdr(form.cells[1]) if form.operands else NIL
    return Template(form.operand(0), body, is_macro)


def _body(code: Code, form: Form) -> Sequence[Node]:
    return code.sequence(form.operands[1:], form.tail, "body") if form.operands else ()


def _let(code: Code, form: Form) -> Shape:
    cells, items, tail = code.spine(form.operand(0))
    if tail is CYCLE:
        return failure(limits.cyclic)
    bindings: list[tuple[int, Node]] = []
    for name, value in zip(items[::2], [*items[1::2], NIL], strict=False):
        if not is_symbol(name):
            return Let([*bindings, (IGNORED, code.node(value))], [failure(errors.bad_binding)], cells)
        bindings.append((name, code.node(value)))
    return Let(bindings, _body(code, form) if tail == NIL else [failure(errors.bad_binding)], cells)


def _cond(code: Code, form: Form) -> Shape:
    if form.tail != NIL:
        return failure(lambda: improper(form.tail, "clauses"))
    cond = Cond([], [])
    for clause in filter(is_pair, form.operands):
        cells, (test, *body), tail = code.spine(clause)
        cond.clauses.append((code.node(test), code.sequence(body, tail, "body")))
        cond.cells += cells
    return cond


def _apply(code: Code, form: Form) -> Shape:
    if form.operand(0) == NIL:
        return failure(errors.apply_without_function)
    return Apply(code.node(form.operand(0)), code.node(form.operand(1)))


def _quasiquote(code: Code, form: Form) -> Shape:
    heap, shape = code.heap, Quasiquote([], [])
    inside: set[int] = set()
    pending: list[tuple[Word, int | None]] = [(form.operand(0), 1)]
    while pending:
        word, level = pending.pop()
        if level is None:
            inside.remove(word)
            shape.steps.append(Join.CONS)
        elif not is_pair(word):
            shape.steps.append(Quote(word))
        elif (car := heap.car(word)) == _UNQUOTE and level == 1:
            cells, items, _ = code.spine(word)
            shape.cells += cells
            shape.steps.append(code.node(items[1] if len(items) > 1 else NIL))
        elif word in inside:
            return failure(limits.cyclic)
        elif len(shape.cells) > code.max_walk:
            return failure(limits.too_large)
        else:
            inside.add(word)
            code.flag([word])
            shape.cells.append(word)
            inner = level + (car == _QUASIQUOTE) - (car == _UNQUOTE)
            pending += ((word, None), (heap.cdr(word), inner), (car, level))
    return shape


_READERS: dict[str, Callable[[Code, Form], Any]] = {
    "quote": lambda code, form: Quote(form.operand(0)),
    "unquote": lambda code, form: code.node(form.operand(0)),
    "quasiquote": _quasiquote,
    "set": _set,
    "fn": lambda code, form: _template(code, form, is_macro=False),
    "macro": lambda code, form: _template(code, form, is_macro=True),
    "let": _let,
    "cond": _cond,
    "while": lambda code, form: While(code.node(form.operand(0)), _body(code, form)),
    "apply": _apply,
}
