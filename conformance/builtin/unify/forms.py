"""Problems and answers as JSON and as printed text."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from sys import float_info
from typing import Any

from twinrun.languages.collector import collector_paused
from twinrun.languages.nesting import MAX_NESTING
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Rejected, Source
from twinrun.languages.tree import tree_to_json
from twinrun.languages.unify.extended import ExtendedProblem, number, variable_of
from twinrun.languages.unify.parser import parse_sides, parse_term
from twinrun.languages.unify.printer import show_term
from twinrun.languages.unify.resolved import normal_bindings
from twinrun.languages.unify.syntax import (
    NOT_UNIFIABLE,
    WILDCARD,
    Answer,
    Atom,
    Compound,
    Float,
    Integer,
    Object,
    Problem,
    Rational,
    String,
    Term,
    Var,
    fold,
    replace_variables,
    subterms,
    unused_names,
    with_args,
)
from twinrun.model.verdict import brief

YES, NO = "unifiable", "not unifiable"
_VARIABLE = re.compile(r"[^\W\d]\w*")


def ast(problem: Problem) -> Any:
    """None for a problem that is nested too deeply for JSON readers."""
    depths = fold(problem.sides, lambda leaf: 0, lambda term, depths: 1 + max(depths, default=0))
    if max(depths, default=0) > MAX_NESTING:
        return None
    if not isinstance(problem, ExtendedProblem):
        return tree_to_json(problem)
    return tree_to_json(problem.with_sides(fold(problem.sides, _leaf_node, _branch_node)))


def _leaf_node(term: Term) -> Any:
    if isinstance(term, Rational):
        return {"node": "Rational", "numerator": term.value.numerator, "denominator": term.value.denominator}
    return term


def _branch_node(term: Compound | Object, parts: list[Any]) -> Any:
    if (name := variable_of(term)) is not None:
        return {"node": "Apply", "name": name, "args": parts[1:]}
    return with_args(term, parts)


def to_json(answer: Answer) -> dict[str, Any]:
    if answer.bindings is None:
        return {"unifiable": False}
    return {"unifiable": True, "bindings": _shown_bindings(answer)}


def render(problem: Problem, answer: Answer) -> Iterator[str]:
    yield f"{NO if answer.bindings is None else YES}\n"
    yield "".join([f"{name} = {text}.\n" for name, text in _shown_bindings(answer).items()])


def summary(answer: Answer) -> str:
    if answer.bindings is None:
        return NO
    bindings = [f"{name} = {text}" for name, text in _shown_bindings(answer).items()]
    return brief(", ".join(bindings)) or f"{YES}, with nothing bound"


def _shown_bindings(answer: Answer) -> dict[str, str]:
    if answer.bindings is None:
        return {}
    with collector_paused():
        return {name: show_term(term) for name, term in normal_bindings(answer).items()}


def from_json(problem: Problem, value: Any) -> Answer:
    match value:
        case {"unifiable": False}:
            return NOT_UNIFIABLE
        case {"unifiable": True, "bindings": Mapping() as bindings}:
            return answer_of(problem, [(name, read_term(name, term)) for name, term in bindings.items()])
    raise ValueError('expected {"unifiable": false} or {"unifiable": true, "bindings": {"X": "f(a)", ...}}')


def after_heading(text: str) -> str | None:
    """What an engine printed after the line `unifiable`, or None if it printed `not unifiable`."""
    heading, _, rest = text.strip().partition("\n")
    if heading.strip() == NO and not rest:
        return None
    if heading.strip() != YES:
        raise ValueError(
            f"expected the line '{NO}', or the line '{YES}' and then one like 'X = f(a).' a binding"
        )
    return rest


def read_printed(problem: Problem, text: str) -> Outcome:
    if (rest := after_heading(text)) is None:
        return Outcome("ok", NOT_UNIFIABLE)
    try:
        sides = parse_sides(Source(f"\n{rest}", "output"))
    except Rejected as error:
        raise ValueError(str(error)) from None
    names = [side.name if isinstance(side, Var) else show_term(side) for side in sides[::2]]
    return Outcome("ok", answer_of(problem, zip(names, sides[1::2], strict=True)))


def answer_of(problem: Problem, pairs: Iterable[tuple[object, Term]]) -> Answer:
    """Another engine's bindings. They may be cyclic, and may mention variables of its own and `_`."""
    bindings: dict[str, Term] = {}
    for name, term in pairs:
        if not (isinstance(name, str) and _is_variable(name)) or name == WILDCARD.name:
            raise ValueError(f"{brief(repr(name))} is bound, but is not the name of a variable")
        if name in bindings:
            raise ValueError(f"{name} is bound twice")
        bindings[name] = term
    mentioned = {term.name for term in subterms(list(bindings.values())) if isinstance(term, Var)}
    if WILDCARD.name in mentioned:
        fresh = map(Var, unused_names(mentioned.union(bindings, problem.variables)))
        terms = replace_variables(
            list(bindings.values()), lambda var: next(fresh) if var == WILDCARD else var
        )
        bindings = dict(zip(bindings, terms, strict=True))
    others = [name for name in bindings if name not in problem.anonymous]
    return Answer(bindings, list(dict.fromkeys([*problem.variables, *others])))


def _is_variable(name: str) -> bool:
    return bool(_VARIABLE.fullmatch(name)) and (name[0].isupper() or name[0] == "_")


def read_term(name: object, value: object, parse: Callable[[Source], Term] = parse_term) -> Term:
    try:
        return parse(Source(value, "term")) if isinstance(value, str) else _from_node(value)
    except (Rejected, ValueError) as error:
        raise ValueError(f"the binding of {name} is malformed: {error}") from None
    except RecursionError:
        raise ValueError(f"the binding of {name} is nested too deeply; send it as text") from None


def _from_node(node: object) -> Term:
    match node:
        case {"node": "Var", "name": str(name)} if _is_variable(name):
            return Var(name)
        case {"node": "Atom", "value": str(text)}:
            return Atom(text)
        case {"node": "String", "value": str(text)}:
            return String(text)
        case {"node": "Integer", "value": int(whole)} if not isinstance(whole, bool):
            return Integer(whole)
        case {"node": "Rational", "numerator": int(above), "denominator": int(below)} if below:
            return number(Fraction(above, below))
        case {"node": "Float", "value": int(real) | float(real)} if abs(real) <= float_info.max:
            return Float(real + 0.0)
        case {"node": "Compound", "name": str(name), "args": [*args]} if args:
            return Compound(name, tuple([_from_node(arg) for arg in args]))
        case {"node": "Object", "keys": [*keys], "args": [*args]} if (
            len({key for key in keys if isinstance(key, str)}) == len(keys) == len(args)
        ):
            return Object(tuple(keys), tuple([_from_node(arg) for arg in args]))
    raise ValueError(f"expected a term as text or as a node of the ast, got {brief(repr(node))}")
