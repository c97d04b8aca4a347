"""Simpler variants of a case, for the reducer."""

import operator
from collections.abc import Iterator
from itertools import combinations, islice

from twinrun.generators.reduction import deletions, rewrites
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Bool,
    Case,
    Command,
    Const,
    If,
    Less,
    Mul,
    Node,
    Not,
    Seq,
    Skip,
    Sub,
    Var,
    While,
    rewrite,
    sequence,
    statements,
)

_PLAIN_NAMES = "abcdefgh"
_MOST_MERGES = 100
_OPERATIONS = {Add: operator.add, Sub: operator.sub, Mul: operator.mul}


def size(case: Case) -> int:
    return len(case.nodes) + len(case.state)


def steps(case: Case) -> Iterator[Case]:
    for program in rewrites(case.program, _simpler_commands):
        yield Case(rewrite(program, lambda node: node), case.state)  # which flattens sequences again
    yield from _isolated(case)
    yield from _simpler_states(case)
    yield from _inlined(case)
    operands: list[Const | Var] = [
        Const(0),
        Const(1),
        Const(2),
        *map(Var, case.variables[: len(_PLAIN_NAMES)]),
    ]
    for program in rewrites(case.program, lambda node: _simpler_expressions(node, operands)):
        yield Case(program, case.state)
    for kept, merged in islice(combinations(case.variables, 2), _MOST_MERGES):
        yield _renamed(case, {merged: kept})
    for name in case.variables:
        for plain in _PLAIN_NAMES[: len(case.variables)]:
            yield _renamed(case, {name: plain, plain: name})


def _isolated(case: Case) -> Iterator[Case]:
    """One expression in the least program that shows its value: as it is, and with constants put in."""
    assignments = [node for node in reversed(case.nodes) if isinstance(node, Assign)]
    constants = {Var(each.name): each.value for each in assignments if isinstance(each.value, Const)}
    for node in case.nodes:
        if isinstance(node, Add | Sub | Mul):
            program: Command = Assign("a", node)
        elif isinstance(node, Less | And | Not):
            program = If(node, Assign("a", Const(1)), Skip())
        else:
            continue
        yield Case(program, case.state)
        yield Case(
            rewrite(program, lambda part: constants.get(part, part) if type(part) is Var else part),
            case.state,
        )


def _simpler_commands(node: Node) -> Iterator[Command]:
    match node:
        case Seq(commands):
            yield from (sequence(*kept) for kept in deletions(commands, least=1))
        case If(_, then, otherwise):
            yield from (then, otherwise)
        case While(test, body):
            yield from (body, If(test, body, Skip()))
            for index, last in enumerate(parts := statements(body)):
                if isinstance(last, Assign) and len(parts) < 4:
                    # A loop that one assignment ends needs no arithmetic to count with.
                    others = parts[:index] + parts[index + 1 :]
                    yield While(
                        Less(Var(last.name), Const(1)), sequence(*others, Assign(last.name, Const(1)))
                    )
    if isinstance(node, Assign | If | While):
        yield Skip()


def _simpler_expressions(node: Node, operands: list[Const | Var]) -> Iterator[Node]:
    match node:
        case Add(left, right) | Sub(left, right) | Mul(left, right):
            yield from (left, right, *operands, Const(-1), Const(-2), Add(left, right), Add(right, left))
            if isinstance(left, Const) and isinstance(right, Const):
                yield Const(_OPERATIONS[type(node)](left.value, right.value))
        case Const(value):
            yield from (*operands, *map(Const, _nearer_zero(value)))
        case Var():
            yield from (*operands, Const(-1), Const(-2))
        case And(p, q):
            yield from (p, q, Bool(True), Bool(False))
        case Not(operand):
            yield from (operand, Bool(True), Bool(False))
            if isinstance(operand, Less):
                yield Less(operand.right, operand.left)
        case Less():
            yield from (Bool(True), Bool(False))


def _nearer_zero(value: int) -> list[int]:
    sign, magnitude = (-1 if value < 0 else 1), abs(value)
    powers = [2 ** (magnitude.bit_length() // 2), 2 ** max(0, magnitude.bit_length() - 2)]
    smaller = [near for near in (1, 2, 3, *powers, min(magnitude, 10) - 1) if 0 <= near < magnitude]
    return [*([magnitude] if value < 0 else []), *[sign * near for near in smaller]]


def _simpler_states(case: Case) -> Iterator[Case]:
    for kept in deletions(tuple(case.state.items())):
        yield Case(case.program, dict(kept))
    for name, value in case.state.items():
        for near in _nearer_zero(value):
            yield Case(case.program, {**case.state, name: near})


def _inlined(case: Case) -> Iterator[Case]:
    """A value moves to where it is used, or from the first command to the input."""
    for name, value in case.state.items():
        rest = {other: number for other, number in case.state.items() if other != name}
        yield Case(_substituted(case.program, Assign(name, Const(value))), rest)
    first, *others = statements(case.program)
    if isinstance(first, Assign) and others:
        yield Case(_substituted(sequence(*others), first), case.state)
        if isinstance(first.value, Const):
            yield Case(sequence(*others), {**case.state, first.name: first.value.value})


def _substituted(program: Command, definition: Assign) -> Command:
    variable = Var(definition.name)
    return rewrite(program, lambda node: definition.value if node == variable else node)


def _renamed(case: Case, names: dict[str, str]) -> Case:
    def rename(node: Node) -> Node:
        if isinstance(node, Var):
            return Var(names.get(node.name, node.name))
        return Assign(names.get(node.name, node.name), node.value) if isinstance(node, Assign) else node

    state = {names.get(name, name): value for name, value in case.state.items()}
    return Case(rewrite(case.program, rename), dict(sorted(state.items())))
