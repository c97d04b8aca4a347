"""Large plain problems, whose unifier follows from a small one's."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import zip_longest

from twinrun.generators.choices import Choices
from twinrun.generators.unify.pairs import is_plain
from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.syntax import (
    CONS,
    NIL,
    Answer,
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
    make_list,
    paired,
    subterms,
    with_args,
)
from twinrun.model.inflation import Inflation, Large, Small, require

Bindings = Mapping[str, Term]

_FUEL = 100_000_000


def _unifier(small: Small[Problem], most_terms: int = 80) -> Bindings | None:
    """Two in three of the cases have one, since only they show all that an engine did."""
    problem = small.case
    require(is_plain(problem) and problem.equations and len(problem.terms) <= most_terms)
    bindings: Bindings | None = small.outcome.value.bindings
    require(bindings is None if small.choices.chance(0.33) else bindings)
    return bindings


def _large(equations: Sequence[Equation], bindings: Bindings | None) -> Large[Problem]:
    """Each `_` keeps its name, and so is part of the answer."""
    problem = Problem(tuple(equations))
    return Large(problem, Outcome("ok", Answer(bindings, problem.variables)), _FUEL)


def _among(own: Sequence[Equation], others: list[Equation], choices: Choices) -> list[Equation]:
    for equation in own:
        others.insert(choices.pick((0, len(others) // 2, len(others), len(others))), equation)
    return others


def _mapped(
    problem: Problem,
    bindings: Bindings | None,
    leaf: Callable[[Var | Constant], Term],
    branch: Callable[[Structure, list[Term]], Term] = with_args,
) -> tuple[tuple[Equation, ...], dict[str, Term]]:
    """The equations and the unifier, under a renaming that keeps different things different."""
    bindings = bindings or {}
    names = [variable.name for name in bindings if type(variable := leaf(Var(name))) is Var]
    values = fold(list(bindings.values()), leaf, branch)
    return paired(fold(problem.sides, leaf, branch)), dict(zip(names, values, strict=True))


def _copies(small: Small[Problem]) -> Large[Problem]:
    """If there is no unifier, only the last copy is whole, and the others stop before they fail."""
    whole, bindings = small.case, _unifier(small, 30)
    part, solved = whole, bindings
    while solved is None:
        part = Problem(part.equations[:-1])
        solved = small.run(part).value.bindings
    require(part.equations)
    copies, unifier = [], {}
    for i in range(small.size):

        def renamed(leaf: Var | Constant, suffix: str = f"_{i}") -> Term:
            return Var(leaf.name + suffix) if type(leaf) is Var else leaf

        equations, more = _mapped(whole if i == small.size - 1 else part, solved, renamed)
        copies.append(equations)
        unifier.update(more)
    return _large([each for row in zip_longest(*copies) for each in row if each], bindings and unifier)


def _chain(small: Small[Problem]) -> Large[Problem]:
    """One equation holds only by way of a chain of variables."""
    bindings, choices, own = _unifier(small), small.choices, list(small.case.equations)
    cut, order, turn = own.pop(choices.below(len(own))), choices.below(4), choices.pick((0.0, 0.5, 1.0))
    links = [Var(f"Link{i}") for i in range(small.size + 1)]
    steps = list(range(1, small.size + 1))
    if order == 1:
        steps.reverse()
    elif order > 1:  # Pairs, then pairs of pairs, which makes the deepest trees under union by rank.
        steps.sort(key=lambda i: i & -i)
    chain = [
        Equation(links[i], links[i - 1]) if choices.chance(turn) else Equation(links[i - 1], links[i])
        for i in steps
    ]
    ends = [Equation(cut.left, links[0]), Equation(links[-1], cut.right)]
    unifier = bindings and {**bindings, **{link.name: cut.left for link in links}}
    return _large(_among(own + ends, chain, choices), unifier)


def _wrapper(choices: Choices) -> Callable[[Term], Term]:
    pad = Atom("pad")
    wrappers: list[Callable[[Term], Term]] = [
        lambda term: Compound("wrap", (term,)),
        lambda term: Compound("around", (term, pad)),
        lambda term: Compound(CONS, (pad, term)),
        lambda term: Object(("inner",), (term,)),
    ]
    return choices.pick(wrappers)


def _deep(small: Small[Problem]) -> Large[Problem]:
    """The sides of one equation meet only at the bottom of two equal wrappers."""
    bindings, choices, own = _unifier(small), small.choices, list(small.case.equations)
    cut, wrap = own.pop(choices.below(len(own))), _wrapper(choices)
    left, right = cut.left, cut.right
    require(left != right)
    for _ in range(small.size):
        left, right = wrap(left), wrap(right)
    deep = [Equation(Var("Deep"), left), Equation(right, Var("Deep"))]
    return _large(_among(own, deep, choices), bindings and {**bindings, "Deep": left})


def _ring(small: Small[Problem]) -> Large[Problem]:
    """Each link wraps the next, and the last is a side. Closing it on a variable of that side is a cycle."""
    bindings, choices = _unifier(small), small.choices
    side, wrap, is_closed = choices.pick(small.case.sides), _wrapper(choices), choices.chance(0.7)
    inside = [term for term in subterms([side]) if type(term) is Var]
    require(bindings and inside)
    closing = [Equation(choices.pick(inside), Var("Ring0"))] * is_closed
    links = {f"Ring{i}": wrap(Var(f"Ring{i + 1}") if i + 1 < small.size else side) for i in range(small.size)}
    ring = [Equation(Var(name), term) for name, term in links.items()][:: choices.pick((1, -1))]
    equations = _among([*small.case.equations, *closing], ring, choices)
    return _large(equations, None if is_closed else {**(bindings or {}), **links})


def _wide(small: Small[Problem]) -> Large[Problem]:
    """All the equations are the last arguments of one. Those before are equal, or bind a variable each."""
    bindings, choices, n = _unifier(small), small.choices, small.size
    shape, gap, is_uneven = choices.below(4), choices.pick((0, 0, 1, 7, 7)), choices.chance(0.1)
    left: list[Term] = [Integer(i) for i in range(n)]
    free = {f"Cell{i}": left[i] for i in range(0, n, gap)} if gap else {}
    right: list[Term] = [Var(f"Cell{i}") if gap and i % gap == 0 else left[i] for i in range(n)]
    left += [equation.left for equation in small.case.equations]
    right += [equation.right for equation in small.case.equations] + [NIL] * is_uneven

    def row(cells: list[Term], order: int) -> Term:
        if shape == 0:
            return Object(tuple([f"key{i:06}" for i in range(len(cells))][::order]), tuple(cells[::order]))
        return make_list(cells) if shape == 1 and n < 20_000 else Compound("row", tuple(cells))

    unifier = None if is_uneven else bindings and {**bindings, **free}
    return _large([Equation(row(left, 1), row(right, -1))], unifier)


def _recoded(
    small: Small[Problem],
    constant: Callable[[int], Term],
    name: Callable[[str], str] = str,
) -> Large[Problem]:
    """Each constant but `[]` becomes the one that its number gives."""
    bindings, codes = _unifier(small), dict[Constant, Term]()

    def leaf(term: Var | Constant) -> Term:
        if isinstance(term, Var):
            return Var("V" + name(term.name))
        return term if term == NIL else codes.get(term) or codes.setdefault(term, constant(len(codes)))

    def branch(term: Structure, args: list[Term]) -> Term:
        if isinstance(term, Object):
            return Object(tuple(map(name, term.keys)), tuple(args))
        return Compound(term.name if term.name == CONS else name(term.name), tuple(args))

    equations, unifier = _mapped(small.case, bindings, leaf, branch)
    require(len(codes) > 1)
    return _large(equations, bindings and unifier)


def _long_text(small: Small[Problem]) -> Large[Problem]:
    kind, padding = Atom if small.choices.chance(0.5) else String, "n" * small.size
    name = small.choices.pick(
        (padding + "{}", padding + "{}", "n{}" + padding, padding + "{}" + padding)
    ).format
    return _recoded(small, lambda number: kind(name(number)), name)


def _big_numbers(small: Small[Problem]) -> Large[Problem]:
    """Neighbours, or numbers with the same low bits, or the same hash."""
    edge, sign = 1 << small.size, small.choices.pick((1, 1, -1))
    near = float(1 << min(small.size, 1000))
    constants: list[Callable[[int], Term]] = [
        lambda number: Integer(sign * (edge + number - 1)),
        lambda number: Integer(sign * (edge + number)),
        lambda number: Integer(sign * (edge * number + 1)),
        lambda number: Integer(sign * (edge - 1) * number),
        lambda number: Float(sign * (near + number * math.ulp(near))),
    ]
    return _recoded(small, small.choices.pick(constants))


INFLATIONS = (
    Inflation("copies", "copies of the problem", _copies, 2048),
    Inflation("chain", "variables between the sides of an equation", _chain, 32_768, cheap=1_100),
    Inflation("deep", "wrappers around the sides of an equation", _deep, 10_000, repeats=4, cheap=1_100),
    Inflation("ring", "equations that each wrap the next", _ring, 10_000, repeats=4),
    Inflation("wide", "arguments before the equations' sides", _wide, 65_536, cheap=1_100),
    Inflation("long-text", "more letters in each name and constant", _long_text, 100_000, 15, cheap=5_000),
    Inflation(
        "big-numbers",
        "bits in the constants, which become numbers",
        _big_numbers,
        1024,
        repeats=10,
        cheap=2_000,
        magnitudes=(8, 16, 31, 32, 53, 61, 63, 64, 128) * 5,
    ),
)
