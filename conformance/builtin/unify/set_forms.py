"""The answers to extended problems, as JSON and as printed text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count
from typing import Any

from twinrun.builtin.unify import forms
from twinrun.languages.source import Rejected, Source
from twinrun.languages.unify.extended import (
    Constraint,
    ExtendedProblem,
    Unifier,
    Unifiers,
    applied,
    arguments,
    function,
    function_parts,
    parameters,
    quantified,
    variable_of,
    variables_in,
)
from twinrun.languages.unify.extended_parser import ExtendedReader
from twinrun.languages.unify.extended_printer import show_equation
from twinrun.languages.unify.printer import show_term
from twinrun.languages.unify.syntax import (
    Atom,
    Bound,
    Compound,
    Equation,
    Problem,
    Term,
    Var,
    fold,
    substituted,
    subterms,
    unused_names,
    with_args,
)
from twinrun.model.verdict import brief

_OR = "or"


def to_json(answer: Unifiers) -> dict[str, Any]:
    if not answer.members:
        return {"unifiable": False}
    return {"unifiable": True, "unifiers": [_shown(member, answer.variables) for member in answer.members]}


def render(answer: Unifiers) -> Iterator[str]:
    yield f"{forms.YES if answer.members else forms.NO}\n"
    blocks = ["".join([f"{line}.\n" for line in _lines(each, answer.variables)]) for each in answer.members]
    yield f"{_OR}\n".join(blocks)


def summary(answer: Unifiers) -> str:
    members = [member_summary(member, answer.variables) for member in answer.members[:20]]
    return brief(" or ".join(members)) or forms.NO


def member_summary(member: Unifier, variables: Sequence[str]) -> str:
    return brief(", ".join(_lines(member, variables))) or "nothing bound"


def _lines(member: Unifier, variables: Sequence[str]) -> list[str]:
    shown = _shown(member, variables)
    bindings = [f"{name} = {text}" for name, text in shown["bindings"].items()]
    return bindings + [f"{{{text}}}" for text in shown.get("constraints", ())]


def _shown(member: Unifier, variables: Sequence[str]) -> dict[str, Any]:
    """A new variable takes the name of one that is just it, and the others are numbered from 1."""
    terms = [*member.bindings.values(), *Problem(member.constraints).sides]
    taken = {*variables, *member.bindings}
    renaming: dict[str, Term] = {}
    for name, term in member.bindings.items():
        if (other := _alias(term)) is not None and other not in taken and name not in variables_in(terms):
            renaming.setdefault(other, Var(name))
    numbered = map(Var, unused_names(taken))
    renaming |= {x: next(numbered) for x in variables_in(terms) if x not in taken and x not in renaming}
    bindings = dict(zip(member.bindings, substituted(list(member.bindings.values()), renaming), strict=True))
    shown: dict[str, Any] = {
        "bindings": {
            name: show_term(*_spelt([term])) for name, term in bindings.items() if _alias(term) != name
        }
    }
    for each in member.constraints:
        left, right = _spelt(substituted([each.left, each.right], renaming))
        equation = (
            Constraint(left, right, each.relation)
            if isinstance(each, Constraint)
            else quantified(left, right)
        )
        shown.setdefault("constraints", []).append(show_equation(equation))
    return shown


def _alias(term: Term) -> str | None:
    """The variable that a value is just another name for."""
    names, body = function_parts(term)
    return variable_of(body) if arguments(body) == names else None


def _spelt(terms: list[Term]) -> list[Term]:
    """With x, y, z and so on for the bound names, apart from those that the terms use otherwise."""
    parts = subterms(terms)
    if not (bound := dict.fromkeys([part for part in parts if isinstance(part, Bound)])):
        return terms
    taken = {
        part.value if isinstance(part, Atom) else part.name
        for part in parts
        if isinstance(part, Atom | Compound)
    }
    names = (name for name in chain("xyz", map("x{}".format, count(1))) if name not in taken)
    spelling: dict[Term, Term] = {old: Bound(next(names)) for old in bound}
    return fold(terms, lambda leaf: spelling.get(leaf, leaf), with_args)


def from_json(problem: ExtendedProblem, value: Any) -> Unifiers:
    match value:
        case {"unifiable": False}:
            return Unifiers(())
        case {"unifiable": True, "unifiers": [*members]} if members:
            return Unifiers([_member(problem, member) for member in members], problem.variables)
    raise ValueError(
        'expected {"unifiable": false} or {"unifiable": true, "unifiers": [{"bindings": {"X": "f(a)"}}, ...]}'
    )


def _member(problem: ExtendedProblem, member: Any) -> Unifier:
    if not isinstance(member, Mapping) or not isinstance(member.get("bindings"), Mapping):
        raise ValueError(
            f'expected a unifier, such as {{"bindings": {{"X": "f(a)"}}}}, got {brief(repr(member))}'
        )
    texts = member.get("constraints", [])
    if not isinstance(texts, list | tuple) or not all([isinstance(text, str) for text in texts]):
        raise ValueError(f'expected "constraints" to be a list of texts, got {brief(repr(texts))}')
    pairs = [(name, forms.read_term(name, term, _binding)) for name, term in member["bindings"].items()]
    constraints: list[Equation] = []
    for text in texts:
        text = text.strip().removesuffix(".")
        constraints += _read(problem, f"{text}." if text[:1] == "{" else f"{{{text}}}.", "constraint")[1]
    return unifier_of(problem, pairs, constraints)


def _binding(source: Source) -> Term:
    return ExtendedReader(source).binding()


def _read(problem: ExtendedProblem, text: str, name: str) -> tuple[list[tuple[str, Term]], list[Equation]]:
    try:
        return ExtendedReader(Source(text, name)).unifier(problem.extension)
    except Rejected as error:
        raise ValueError(str(error)) from None


def read_printed(problem: ExtendedProblem, text: str) -> Unifiers:
    if (rest := forms.after_heading(text)) is None:
        return Unifiers(())
    blocks = re.split(rf"(?m)^[ \t]*{_OR}[ \t\r]*$", rest)
    return Unifiers(
        [unifier_of(problem, *_read(problem, block, "output")) for block in blocks], problem.variables
    )


def unifier_of(
    problem: ExtendedProblem, pairs: Sequence[tuple[object, Term]], constraints: Sequence[Equation] = ()
) -> Unifier:
    """Another engine's unifier. It may be triangular or cyclic, and may write `F = G` for two functions."""
    if constraints and problem.extension == "theories":
        raise ValueError("a unifier modulo a theory has no constraints")
    bindings = dict(forms.answer_of(problem, pairs).bindings or {})
    sides = Problem(tuple(constraints)).sides
    arities = {name: problem.arities.get(name, 0) for name in problem.variables}
    for name, term in bindings.items():
        if isinstance(term, Var) and (names := parameters(arities.get(name, 0))):
            bindings[name] = function(names, applied(term.name, names))
    uses = [(name, len(function_parts(term)[0])) for name, term in bindings.items()]
    uses += _uses([*bindings.values(), *sides])
    for name, arity in uses:
        if arities.setdefault(name, arity) != arity:
            raise ValueError(f"{name} has {arities[name]} arguments in one place, and {arity} in another")
        if arity and problem.extension != "higher-order":
            raise ValueError(f"{name} is a function, but the problem is not higher-order")
    return Unifier(bindings, tuple(constraints))


def _uses(terms: list[Term]) -> Iterator[tuple[str, int]]:
    """Each occurrence of a variable, with its number of arguments."""
    while terms:
        if (name := variable_of(term := terms.pop())) is not None:
            yield name, len(arguments(term))
            terms += arguments(term)
        else:
            terms += getattr(term, "args", ())
