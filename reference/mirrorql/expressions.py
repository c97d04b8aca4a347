"""What a MirrorQL expression denotes: a set of values."""

from collections.abc import Collection
from dataclasses import dataclass, field

from twinrun.languages.mirrorql.syntax import (
    Atom,
    Binary,
    Call,
    Constant,
    Expr,
    Length,
    Negate,
    Range,
    Row,
    Value,
    Variable,
    Wildcard,
)
from twinrun.languages.outcome import LimitReached

Assignment = dict[str, Value]


@dataclass
class World:
    """The rows derived so far, and the effort that has gone into them."""

    most_steps: int | None
    steps: int = 0
    relations: dict[str, set[Row]] = field(default_factory=dict)

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.most_steps is not None and self.steps > self.most_steps:
            raise LimitReached("steps", f"the reference took over {self.most_steps:,} steps; raise --fuel")


def values(expr: Expr, given: Assignment, world: World) -> set[Value] | None:
    """The values of `expr`. A variable that is not given may be anything, and None stands for anything."""
    match expr:
        case Variable():
            return {given[expr.name]} if expr.name in given else None
        case Constant():
            return {expr.value}
        case Wildcard():
            return None
        case Call():
            return {row[0] for row in matching_rows(expr, given, world)}
        case Binary():
            return combine(
                expr.operator, values(expr.left, given, world), values(expr.right, given, world), world
            )
        case Range():
            return combine("range", values(expr.low, given, world), values(expr.high, given, world), world)
        case Negate():
            return combine("-", {0}, values(expr.operand, given, world), world)
        case Length():
            texts = values(expr.operand, given, world)
            return None if texts is None else {len(str(text)) for text in texts}


def matching_rows(call: Call | Atom, given: Assignment, world: World) -> Collection[Row]:
    """The rows that agree with the arguments, which stand for the last columns."""
    rows: Collection[Row] = world.relations[call.name]
    world.spend(len(rows))
    for column, argument in enumerate(call.arguments, -len(call.arguments)):
        if (allowed := values(argument, given, world)) is not None:
            rows = [row for row in rows if row[column] in allowed]
    return rows


def combine(
    operator: str, lefts: set[Value] | None, rights: set[Value] | None, world: World
) -> set[Value] | None:
    if lefts is None or rights is None:
        return None
    found: set[Value] = set()
    for left in lefts:
        for right in rights:
            if isinstance(left, str) or isinstance(right, str):
                world.spend(len(text := f"{left}{right}"))
                found.add(text)
            else:
                world.spend(len(results := arithmetic(operator, left, right)))
                found.update(results)
    return found


def arithmetic(operator: str, a: int, b: int) -> Collection[int]:
    match operator:
        case "+":
            return [wrap(a + b)]
        case "-":
            return [wrap(a - b)]
        case "*":
            return [wrap(a * b)]
        case "/":
            return [wrap(a // b)] if b else []
        case "%":
            return [a % b] if b else []
        case _:
            return range(a, b)


def wrap(number: int) -> int:
    return (number + 2**31) % 2**32 - 2**31


def solve(expr: Expr, wanted: set[Value] | None, given: Assignment, world: World) -> list[Assignment]:
    """Extensions of `given` that cover every way for `expr` to have a wanted value.

    That is `given` itself, unless undoing `+` and `-` leads to a variable.
    """
    if wanted is None:
        return [given]
    match expr:
        case Variable() if expr.name not in given:
            return [given | {expr.name: value} for value in wanted]
        case Negate():
            return solve(expr.operand, combine("-", {0}, wanted, world), given, world)
        case Binary("+" | "-" as operator, left, right) if all([isinstance(value, int) for value in wanted]):
            if (rights := values(right, given, world)) is not None:
                return solve(
                    left, combine("-" if operator == "+" else "+", wanted, rights, world), given, world
                )
            lefts = values(left, given, world)
            rights = (
                combine("-", wanted, lefts, world) if operator == "+" else combine("-", lefts, wanted, world)
            )
            return solve(right, rights, given, world)
        case _:
            return [given]
