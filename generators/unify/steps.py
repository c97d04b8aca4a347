"""Simpler variants of a problem, for the reducer."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from string import ascii_uppercase

from twinrun.generators.reduction import deletions
from twinrun.languages.unify.syntax import (
    CONS,
    STRUCTURES,
    WILDCARD,
    Atom,
    Compound,
    Constant,
    Equation,
    Float,
    Integer,
    Object,
    Problem,
    String,
    Structure,
    Term,
    Var,
    fold,
    paired,
    problem_of,
    substituted,
    subterms,
    with_args,
    written_sides,
)

_ATOMS = (Atom("a"), Atom("b"))
_MOST_MERGES = 200

_Sides = list[Term]


def size(problem: Problem) -> int:
    """The number of terms, with those that use a feature counting double so that plain ones are preferred."""
    plain = [
        type(term) is Var or (term.name.isalpha() if type(term) is Compound else _is_plain_atom(term))
        for term in problem.terms
    ]
    return 2 * len(plain) - sum(plain) + len(problem.anonymous)


def _is_plain_atom(term: Term) -> bool:
    return type(term) is Atom and term in _ATOMS


def steps(problem: Problem) -> Iterator[Problem]:
    sides = written_sides(problem)
    if problem.anonymous:
        yield Problem(problem.equations)
    for change in (_dropped, _opened, _inlined, _wholesale, _trimmed, replaced, normalised):
        yield from map(problem_of, change(sides))


def _dropped(sides: _Sides) -> Iterator[_Sides]:
    for equations in deletions(paired(sides), least=1):
        yield Problem(equations).sides


def _opened(sides: _Sides) -> Iterator[_Sides]:
    """An equation between two structures becomes equations between their parts."""
    for index in range(0, len(sides), 2):
        for equations in _between_parts(sides[index], sides[index + 1]):
            yield [*sides[:index], *Problem(equations).sides, *sides[index + 2 :]]


def _between_parts(left: Term, right: Term) -> Iterator[tuple[Equation, ...]]:
    if isinstance(left, Object) and isinstance(right, Object):
        others = dict(zip(right.keys, right.args, strict=True))
        fields = zip(left.keys, left.args, strict=True)
        yield tuple([Equation(value, others[key]) for key, value in fields if key in others])
    elif isinstance(left, Compound) and isinstance(right, Compound):
        yield tuple(map(Equation, left.args, right.args))


def _inlined(sides: _Sides) -> Iterator[_Sides]:
    for index, side in enumerate(sides):
        if isinstance(side, Var) and side != WILDCARD and len(sides) > 2:
            start = index - index % 2
            yield substituted(sides[:start] + sides[start + 2 :], {side.name: sides[index ^ 1]})


def _wholesale(sides: _Sides) -> Iterator[_Sides]:
    """Changes to every occurrence of something, which keep the two sides alike."""
    terms = subterms(sides)
    yield fold(sides, lambda leaf: leaf, _as_plain_compound)
    for shape, width in dict.fromkeys([_shape(term) for term in terms if isinstance(term, STRUCTURES)]):
        for position in range(min(width, 8)):
            yield _without_argument(sides, (shape, width), position)
    constants = dict.fromkeys([term for term in terms if not isinstance(term, (Var, *STRUCTURES))])
    for constant in constants:
        for simpler in _simpler_constants(constant):
            yield exchanged(sides, constant, simpler)
    yield fold(sides, _with_plain_value, with_args)
    names = _variable_names(sides)
    for kept, merged in islice(combinations(names, 2), _MOST_MERGES):
        yield substituted(sides, {merged: Var(kept)})
    for name in names:
        yield substituted(sides, {name: _ATOMS[0]})


def _shape(term: Structure) -> tuple[str, int]:
    return (term.name if isinstance(term, Compound) else ""), len(term.args)


def _as_plain_compound(term: Structure, args: list[Term]) -> Term:
    return Compound("f" if len(args) == 1 else "g", tuple(args)) if args else _ATOMS[0]


def _without_argument(sides: _Sides, shape: tuple[str, int], position: int) -> _Sides:
    def branch(term: Structure, args: list[Term]) -> Term:
        if _shape(term) != shape:
            return with_args(term, args)
        dropped = args.pop(position)
        if isinstance(term, Object):
            return Object(term.keys[:position] + term.keys[position + 1 :], tuple(args))
        return Compound("f" if term.name == CONS else term.name, tuple(args)) if args else dropped

    return fold(sides, lambda leaf: leaf, branch)


def _simpler_constants(term: Constant) -> list[Constant]:
    simpler: list[Constant] = list(_ATOMS)
    if isinstance(term, Integer):
        simpler += [Integer(0), Integer(1)]
    elif isinstance(term, Atom | String):
        simpler += [type(term)(text) for text in ("a", term.value[:1], term.value[1:])]
    return [other for other in simpler if other != term]


def _with_plain_value(leaf: Var | Constant) -> Term:
    """Keeps only a constant's kind, so that two which are confused for their value can shrink together."""
    if isinstance(leaf, Integer | Float):
        return Integer(1) if isinstance(leaf, Integer) else Float(1.0)
    return type(leaf)("a") if isinstance(leaf, Atom | String) else leaf


def exchanged(sides: _Sides, old: Term, new: Term) -> _Sides:
    return fold(sides, lambda leaf: new if leaf == old else leaf, with_args)


def _trimmed(sides: _Sides) -> Iterator[_Sides]:
    """A wide structure loses the same arguments as the one that it is equated with."""
    for index in range(0, len(sides), 2):
        left, right = sides[index : index + 2]
        if isinstance(left, Compound) and isinstance(right, Compound) and len(left.args) > 2:
            for pairs in deletions(tuple(zip(left.args, right.args, strict=False)), least=1):
                lefts, rights = zip(*pairs, strict=True)
                yield [*sides[:index], with_args(left, lefts), with_args(right, rights), *sides[index + 2 :]]


def replaced(sides: _Sides) -> Iterator[_Sides]:
    """One occurrence of a term gives way to a part of it, or to something plain."""
    finished: list[Term] = []

    def note(term: Term, _parts: object = None) -> None:
        finished.append(term)

    fold(sides, note, note)
    for index in reversed(range(len(finished))):
        for simpler in _simpler_terms(finished[index]):
            yield _with_occurrence(sides, index, simpler)


def _simpler_terms(term: Term) -> Iterator[Term]:
    if isinstance(term, STRUCTURES):
        yield from term.args
        for kept in deletions(tuple(range(len(term.args))), least=isinstance(term, Compound)):
            args = tuple([term.args[index] for index in kept])
            if isinstance(term, Object):
                yield Object(tuple([term.keys[index] for index in kept]), args)
            else:
                yield Compound("f" if term.name == CONS else term.name, args)
        yield _as_plain_compound(term, list(term.args))
    if not isinstance(term, Var):
        yield from (*_ATOMS, Var("A"), Var("B"))


def _with_occurrence(sides: _Sides, index: int, replacement: Term) -> _Sides:
    """Replace the term that `fold` finishes at this index."""
    finished = -1

    def visit(term: Term) -> Term:
        nonlocal finished
        finished += 1
        return replacement if finished == index else term

    return fold(sides, visit, lambda term, args: visit(with_args(term, args)))


def normalised(sides: _Sides) -> Iterator[_Sides]:
    names = _variable_names(sides)
    if len(names) <= len(ascii_uppercase):
        yield substituted(sides, dict(zip(names, map(Var, ascii_uppercase), strict=False)))
    for index in range(0, len(sides), 2):
        yield [*sides[:index], sides[index + 1], sides[index], *sides[index + 2 :]]


def _variable_names(sides: Sequence[Term]) -> list[str]:
    names = dict.fromkeys([term.name for term in subterms(sides) if isinstance(term, Var)])
    return [name for name in names if name != WILDCARD.name]
