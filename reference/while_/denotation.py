"""An expression denotes a function from states to values, and a command a relation between states."""

from collections.abc import Callable
from operator import add, and_, lt, mul, sub
from typing import TypeAlias, TypeVar

from rpds import HashTrieMap

from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.tree import nodes
from twinrun.languages.while_.limits import most_bits, too_large, too_many_passes
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Bool,
    BoolExpr,
    Case,
    Command,
    Const,
    If,
    IntExpr,
    Less,
    Mul,
    Not,
    Seq,
    Skip,
    Sub,
    Var,
    While,
)
from twinrun.reference.while_.loops import union_of_iterations
from twinrun.reference.while_.relations import Relation, compose, identity, union, where

A = TypeVar("A")
B = TypeVar("B")
State: TypeAlias = "HashTrieMap[str, int]"
Loop = Callable[[Relation[State], Relation[State]], Relation[State]]


def evaluate(case: Case, context: Context, loop: Loop = union_of_iterations) -> Outcome:
    [final] = command(case.program, loop, context)(HashTrieMap(case.state))
    mentioned = {node.name for node in nodes(case.program) if isinstance(node, Var | Assign)}
    return Outcome("ok", {name: final.get(name, 0) for name in sorted(mentioned.union(case.state))})


def integer(expression: IntExpr) -> Callable[[State], int]:
    match expression:
        case Var(name):
            return lambda state: state.get(name, 0)
        case Const(value):
            return lambda state: value
        case Add(left, right):
            return pointwise(add, integer(left), integer(right))
        case Sub(left, right):
            return pointwise(sub, integer(left), integer(right))
        case Mul(left, right):
            return pointwise(mul, integer(left), integer(right))


def truth(expression: BoolExpr) -> Callable[[State], bool]:
    match expression:
        case Less(left, right):
            return pointwise(lt, integer(left), integer(right))
        case Bool(value):
            return lambda state: value
        case And(left, right):
            return pointwise(and_, truth(left), truth(right))
        case Not(operand):
            return negation(truth(operand))


def command(program: Command, loop: Loop, context: Context) -> Relation[State]:
    match program:
        case Assign(name, value):
            return assignment(name, integer(value), context)
        case Skip():
            return identity
        case Seq(commands):
            return compose(*[command(part, loop, context) for part in commands])
        case If(test, then, otherwise):
            holds = truth(test)
            return union(
                compose(where(holds), command(then, loop, context)),
                compose(where(negation(holds)), command(otherwise, loop, context)),
            )
        case While(test, body):
            holds = truth(test)
            again = compose(where(holds), one_pass(context), command(body, loop, context))
            return loop(again, where(negation(holds)))


def pointwise(
    operator: Callable[[A, A], B], left: Callable[[State], A], right: Callable[[State], A]
) -> Callable[[State], B]:
    return lambda state: operator(left(state), right(state))


def negation(holds: Callable[[State], bool]) -> Callable[[State], bool]:
    return lambda state: not holds(state)


def assignment(name: str, value: Callable[[State], int], context: Context) -> Relation[State]:
    bits = most_bits(context.fuel)

    def assign(state: State) -> list[State]:
        if (number := value(state)).bit_length() > bits:
            raise too_large(name, context.fuel)
        return [state.insert(name, number)]

    return assign


def one_pass(context: Context) -> Relation[State]:
    """The identity, at the price of one unit of fuel."""

    def count(state: State) -> list[State]:
        context.work += 1
        if context.fuel is not None and context.work > context.fuel:
            raise too_many_passes(context.fuel)
        return [state]

    return count
