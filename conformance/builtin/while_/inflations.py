"""Large While programs, whose final state follows from a small one's."""

from collections.abc import Callable, Mapping
from itertools import zip_longest
from typing import Any

from twinrun.languages.outcome import Outcome
from twinrun.languages.tree import rewrite
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    BoolExpr,
    Case,
    Command,
    Const,
    If,
    IntExpr,
    Less,
    Mul,
    Not,
    Sub,
    Var,
    While,
    sequence,
    statements,
)
from twinrun.model.inflation import Inflation, Large, Small, require

_FUEL = 10_000_000
_ZERO, _ONE = Const(0), Const(1)


def _large(program: Command, start: Mapping[str, int], final: Mapping[str, int]) -> Large[Case]:
    return Large(Case(program, start), Outcome("ok", final), _FUEL)


def _watched(small: Small[Case], most_nodes: int = 80) -> Var:
    """A variable that the program changes to other than 0."""
    final, start = small.outcome.value, small.case.state
    names = [name for name, value in final.items() if value not in (0, start.get(name))]
    require(names and len(small.case.nodes) <= most_nodes)
    return Var(small.choices.pick(names))


def _renamed(program: Command, name: Callable[[str], str]) -> Command:
    def rename(node: Any) -> Any:
        if type(node) is Assign:
            return Assign(name(node.name), node.value)
        return Var(name(node.name)) if type(node) is Var else node

    return rewrite(program, rename)


def _add(name: str, amount: IntExpr) -> Command:
    return Assign(name, Add(Var(name), amount))


def _times(counter: str, passes: int, *body: Command) -> Command:
    loop = While(Less(Var(counter), Const(passes)), sequence(*body, _add(counter, _ONE)))
    return sequence(Assign(counter, _ZERO), loop)


def _copies(small: Small[Case]) -> Large[Case]:
    """Their commands are interleaved, and neighbours start from different states."""
    _watched(small, 40)
    case, in_a_loop = small.case, small.choices.chance(0.3)
    starts = [{name: value + shift for name, value in case.state.items()} for shift in range(3)]
    finals = [small.run(Case(case.program, start)).value for start in starts]
    copies = [statements(_renamed(case.program, f"{{}}_{i}".format)) for i in range(small.size)]
    program = sequence(*[command for row in zip_longest(*copies) for command in row])
    start, final = (
        {f"{name}_{i}": value for i in range(small.size) for name, value in states[i % 3].items()}
        for states in (starts, finals)
    )
    if in_a_loop:
        return _large(_times("once", 1, program), start, {**final, "once": 1})
    return _large(program, start, final)


def _chain(small: Small[Case]) -> Large[Case]:
    """Part-way through the program, a value goes from variable to variable and back to its own."""
    watched, commands = _watched(small), statements(small.case.program)
    cut = small.choices.between(1, len(commands))
    value = small.run(Case(sequence(*commands[:cut]), small.case.state)).value.get(watched.name, 0)
    links = [watched, *[Var(f"link{i}") for i in range(small.size)]]
    chain = [Assign(links[i + 1].name, Add(links[i], _ONE)) for i in range(small.size)]
    back = Assign(watched.name, Sub(links[-1], Const(small.size)))
    final = {link.name: value + i for i, link in enumerate(links)} | small.outcome.value
    return _large(sequence(*commands[:cut], *chain, back, *commands[cut:]), small.case.state, final)


def _variables(small: Small[Case]) -> Large[Case]:
    """Constants outlive the program, and a loop or a branch then adds an invariant of its own to each."""
    watched, passes = _watched(small), small.choices.pick((2, 2, 1, 0))
    value, names = small.outcome.value[watched.name], [f"cell{i}" for i in range(small.size)]
    updates = [_add(name, Mul(watched, Const(i + 3))) for i, name in enumerate(names)]
    final = {name: i + max(passes, 1) * value * (i + 3) for i, name in enumerate(names)}
    # No optimizer knows `unset`, since the input might give it.
    block, other = sequence(*updates), Assign("wrong", _ONE)
    if passes == 2:
        block, final["turn"] = _times("turn", 2, block), 2
    else:
        block = (
            If(Less(Var("unset"), _ONE), block, other)
            if passes
            else If(Less(_ONE, Var("unset")), other, block)
        )
    program = sequence(
        *[Assign(name, Const(i)) for i, name in enumerate(names)],
        small.case.program,
        block,
        *[_add("total", Var(name)) for name in names],
    )
    final["total"] = sum([final[name] for name in names])
    return _large(program, small.case.state, final | small.outcome.value)


def _iterations(small: Small[Case]) -> Large[Case]:
    watched, case, n = _watched(small, 40), small.case, small.size
    final = small.run(case, 3).value
    require(max(map(abs, final.values())) < 1 << 200)
    saves = [Assign(f"{name}_was", Var(name)) for name in final]
    resets = [Assign(name, Var(f"{name}_was")) for name in final]
    loop = _times("turn", n, *resets, case.program, _add("total", Add(watched, Var("turn"))))
    sums = {"turn": n, "total": n * final[watched.name] + n * (n - 1) // 2}
    saved = {f"{name}_was": value for name, value in case.state.items()}
    return _large(sequence(*saves, loop), case.state, final | saved | sums)


def _deep_blocks(small: Small[Case]) -> Large[Case]:
    watched, choices, program = _watched(small), small.choices, small.case.program
    kinds, final = choices.pick(("w", "t", "e", "wte", "wte")), dict(small.outcome.value)
    for level in range(small.size):
        flag, kind = Var(f"level{level}"), choices.pick(kinds)
        body, wrong = sequence(program, _add(flag.name, _ONE), _add("total", watched)), _add("wrong", _ONE)
        final[flag.name] = 1
        if kind == "w":
            program = While(Less(flag, _ONE), body)
        else:
            program = If(Less(flag, _ONE), body, wrong) if kind == "t" else If(Less(_ZERO, flag), wrong, body)
    return _large(program, small.case.state, final | {"total": small.size * final[watched.name]})


def _deep_expressions(small: Small[Case]) -> Large[Case]:
    """Each assigned value and each test goes through operations that undo each other."""
    _watched(small, 25)
    choices, seven = small.choices, Var("seven")
    shapes = choices.pick(((0,), (1,), (2,), (0, 1, 2)))

    def integer(value: IntExpr) -> IntExpr:
        for _ in range((small.size + 1) // 2):
            forms = (
                Sub(Add(value, seven), seven),
                Sub(seven, Sub(seven, value)),
                Mul(Sub(_ZERO, value), Const(-1)),
            )
            value = forms[choices.pick(shapes)]
        return value

    def test(value: BoolExpr) -> BoolExpr:
        true = Less(_ONE, seven)
        for _ in range((small.size + 1) // 2):
            forms = (Not(Not(value)), And(true, And(value, true)), And(And(value, true), true))
            value = forms[choices.pick(shapes)]
        return value

    def deepen(node: Any) -> Any:
        match node:
            case Assign(name, value):
                return Assign(name, integer(value))
            case If(condition, then, otherwise):
                return If(test(condition), then, otherwise)
            case While(condition, body):
                return While(test(condition), body)
        return node

    program = sequence(Assign("seven", Add(Var("unset"), Const(7))), rewrite(small.case.program, deepen))
    return _large(program, small.case.state, {**small.outcome.value, "seven": 7})


def _long_names(small: Small[Case]) -> Large[Case]:
    _watched(small)
    require(len(set(small.outcome.value.values())) > 1)
    name = small.choices.pick(
        ("n" * small.size + "{}", "n" * small.size + "{}", "{}_" + "n" * small.size)
    ).format
    start, final = ({name(k): v for k, v in s.items()} for s in (small.case.state, small.outcome.value))
    return _large(_renamed(small.case.program, name), start, final)


def _big_numbers(small: Small[Case]) -> Large[Case]:
    """The program stays small, so the reference runs it."""
    _watched(small)
    choices, edge = small.choices, 1 << small.size

    def moved(value: int) -> int:
        return value + choices.pick((0, edge, edge, edge - 2, -edge))

    program = rewrite(small.case.program, lambda n: Const(moved(n.value)) if type(n) is Const else n)
    case = Case(program, {name: moved(value) for name, value in small.case.state.items()})
    outcome = small.run(case)
    require(outcome.value != small.outcome.value)
    return Large(case, outcome)


INFLATIONS = (
    Inflation("copies", "copies of the program", _copies, 1024, cheap=130),
    Inflation(
        "chain", "assignments in a chain", _chain, 10_000, crosses={"the 200 commands compiled at once": 200}
    ),
    Inflation("variables", "variables that one block updates", _variables, 2048),
    Inflation("iterations", "passes of a loop around the program", _iterations, 100_000, cheap=5_000),
    Inflation(
        "deep-blocks",
        "blocks around the program",
        _deep_blocks,
        200,
        repeats=4,
        cheap=70,
        crosses={"the 16 blocks of one function": 17},
        fires=["outlining"],
    ),
    Inflation(
        "deep-expressions",
        "operators around each expression",
        _deep_expressions,
        400,
        repeats=5,
        crosses={"the 64 operators of one expression": 64},
        fires=["outlining"],
    ),
    Inflation("long-names", "more letters in each name", _long_names, 100_000, cheap=5_000),
    Inflation(
        "big-numbers",
        "bits in the numbers",
        _big_numbers,
        1024,
        repeats=15,
        cheap=2_000,
        magnitudes=(15, 16, 31, 32, 53, 63, 64, 128, 256, 512) * 5,
        crosses={"the 512 bits of a folded product": 512},
    ),
)
