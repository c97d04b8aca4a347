"""Writes terms and problems as source text."""

import re
from collections.abc import Iterable
from functools import lru_cache

from twinrun.languages.unify.quoting import quote
from twinrun.languages.unify.syntax import (
    APPLY,
    CONS,
    LAMBDA,
    NIL,
    Atom,
    Bound,
    Compound,
    Constant,
    Object,
    Problem,
    Rational,
    String,
    Term,
    Var,
    list_parts,
    written_sides,
)

_PLAIN_NAME = re.compile(r"[a-z][A-Za-z0-9_]*")


def show_problem(problem: Problem) -> str:
    sides = list(map(show_term, written_sides(problem)))
    return "".join([f"{left} = {right}.\n" for left, right in zip(sides[::2], sides[1::2], strict=True)])


def show_term(term: Term) -> str:
    pieces: list[str] = []
    pending: list[Term | str] = [term]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif type(item) is Var:
            pieces.append(item.name)
        elif type(item) is Compound or type(item) is Object:
            pending += reversed(_layout(item))
        else:
            pieces.append(_constant(item))
    return "".join(pieces)


@lru_cache(maxsize=1024)
def show_name(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) else quote(name, "'")


def _constant(term: Constant) -> str:
    if isinstance(term, Atom):
        return term.value if term == NIL else show_name(term.value)
    if isinstance(term, String):
        return quote(term.value, '"')
    if isinstance(term, Bound):
        return term.value
    if isinstance(term, Rational):
        return f"{term.value.numerator}r{term.value.denominator}"
    text = repr(term.value)
    return text.replace("e", ".0e") if "." not in text else text


def _layout(term: Compound | Object) -> list[Term | str]:
    if isinstance(term, Object):
        pieces: list[Term | str] = []
        for key, value in zip(term.keys, term.args, strict=True):
            pieces += (", ", quote(key, '"'), ": ", value)
        return ["{", *pieces[1:], "}"]
    if term.name == APPLY:
        return [term.args[0], "(", *_separated(term.args[1:]), ")"]
    if term.name == LAMBDA:
        return ["\\", *_separated(term.args[:-1]), ". ", term.args[-1]]
    if term.name != CONS or len(term.args) != 2:
        return [f"{show_name(term.name)}(", *_separated(term.args), ")"]
    items, tail = list_parts(term)
    return ["[", *_separated(items), *(() if tail == NIL else (" | ", tail)), "]"]


def _separated(terms: Iterable[Term]) -> list[Term | str]:
    pieces: list[Term | str] = []
    for term in terms:
        pieces += (", ", term)
    return pieces[1:]
