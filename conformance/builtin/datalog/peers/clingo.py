"""clingo's grounder, which evaluates a stratified program completely.

What it has no operator for (strings, ranges with steps, the corners of division) it asks of `_Functions`.
"""

from typing import Any

import clingo

from twinrun.builtin.datalog.peers.plain import Fold, Plain
from twinrun.generators.datalog.features import features_of
from twinrun.languages.context import Context
from twinrun.languages.datalog import patterns
from twinrun.languages.datalog.core import Absence, Aggregation, Condition, Enumeration, Matching
from twinrun.languages.datalog.rows import Value
from twinrun.languages.datalog.syntax import (
    MIN_NUMBER,
    Atom,
    Comparison,
    Constant,
    Operation,
    Program,
    Term,
    Variable,
)
from twinrun.languages.outcome import Outcome, Unsupported

_INFIX = {"+": "+", "-": "-", "*": "*", "/": "/", "%": "\\", "^": "**"}
_CORNERED = {"/": "quotient", "%": "remainder", "^": "power"}


def version() -> str:
    return str(clingo.__version__)


def evaluate(program: Program, context: Context) -> Outcome:
    plain = Plain(program, keep=lambda outer: not any([isinstance(c, Aggregation) for c in outer.body]))
    may_wrap = not features_of(program).isdisjoint(("overflow", "power"))
    control = clingo.Control(["--warn=none"])
    control.add("base", [], _Printer(plain, may_wrap).program())
    control.ground([("base", [])], context=_Functions())

    def rows_of(name: str) -> list[list[Value]]:
        atoms = list(control.symbolic_atoms.by_signature(plain.name("r", name), len(plain.kinds[name])))
        if not all([atom.is_fact for atom in atoms]):
            raise RuntimeError(f"grounding left rows of {name} undecided")
        return [list(map(_value, atom.symbol.arguments)) for atom in atoms]

    return plain.outcome(rows_of)


def _value(symbol: Any) -> Value:
    return int(symbol.number) if symbol.type == clingo.SymbolType.Number else str(symbol.string)


def _constant(value: Value) -> str:
    if isinstance(value, int):
        return f"({value + 1}-1)" if value == MIN_NUMBER else f"({value})"
    assert isinstance(value, str), "clingo is given no later kind of value"
    if "\0" in value:
        raise Unsupported("NUL in a symbol", "clingo's strings end at a NUL")
    return str(clingo.String(value))


class _Printer:
    def __init__(self, plain: Plain, may_wrap: bool) -> None:
        self._plain = plain
        self._may_wrap = may_wrap

    def program(self) -> str:
        plain = self._plain
        lines = [
            f"{plain.name('r', name)}({','.join(map(_constant, row))})."
            for name, rows in plain.facts.items()
            for row in rows
        ]
        lines += [f"{self._condition(rule.head)} :- {self._body(rule.body)}." for rule in plain.rules]
        return "\n".join(lines + [self._fold(fold) for fold in plain.folds])

    def _fold(self, fold: Fold) -> str:
        names = [f"${column}" for column in range(len(self._plain.kinds[fold.source]))]
        source = Atom(fold.source, tuple(map(Variable, names)))
        target = None if fold.target is None else names[fold.target]
        aggregation = Aggregation("$total", fold.op, target, (source,), (), tuple(names[fold.keys :]))
        head = Atom(fold.relation, (*source.args[: fold.keys], Variable("$total")))
        some = Atom(
            fold.source, (*source.args[: fold.keys], *[Variable(f"{n}'") for n in names[fold.keys :]])
        )
        return f"{self._condition(head)} :- {self._body((some, aggregation))}."

    def _body(self, conditions: tuple[Condition, ...]) -> str:
        return ", ".join([self._condition(condition) for condition in conditions]) or "#true"

    def _condition(self, condition: Condition) -> str:
        term = self._term
        match condition:
            case Atom(relation, args):
                return f"{self._plain.name('r', relation)}({','.join(map(term, args))})"
            case Absence(atom):
                return f"not {self._condition(atom)}"
            case Comparison(op, left, right):
                return f"{self._side(left)} {op} {self._side(right)}"
            case Matching(pattern, text, wanted):
                return f"@matches({term(pattern)},{term(text)}) = {int(wanted)}"
            case Enumeration(name, start, stop, step):
                bounds = ",".join([term(bound) for bound in (start, stop, step) if bound])
                return f"{term(Variable(name))} = @range({bounds})"
            case Aggregation(name, op, target, body, _, local):
                # A sum wraps only when it is assigned, not when it is compared with a bound variable.
                total = term(Variable(f"{name}$total"))
                weight = "1" if target is None else term(Variable(target))
                element = ",".join([weight, *[term(Variable(v)) for v in local]])
                found = f"{total} = #{op} {{ {element} : {self._body(body)} }}"
                result = self._unsolvable(total)
                return f"{found}, {total} != #sup, {total} != #inf, {term(Variable(name))} = {result}"

    def _term(self, term: Term) -> str:
        match term:
            case Variable(name):
                return self._plain.name("V", name)
            case Constant(value):
                return _constant(value)
            case Operation("neg", (operand,)):
                return self._unsolvable(f"(0-{self._term(operand)})")
            case Operation(op, (left, right)) if op in _INFIX:
                if op in _CORNERED and not (isinstance(right, Constant) and int(str(right.value)) > 0):
                    return f"@{_CORNERED[op]}({self._term(left)},{self._term(right)})"
                return self._unsolvable(f"({self._term(left)}{_INFIX[op]}{self._term(right)})")
            case Operation(op, args):
                return f"@{op}({','.join(map(self._term, args))})"
        return "_"

    def _side(self, term: Term) -> str:
        """Two bounds become an interval, which the grounder never leaves if it reaches the largest number."""
        is_large = isinstance(term, Constant) and isinstance(term.value, int) and abs(term.value) > 1 << 30
        return f"@opaque({self._term(term)})" if is_large else self._term(term)

    def _unsolvable(self, term: str) -> str:
        """The grounder solves linear terms for their variable. Where they wrap, that is wrong or fatal."""
        return f"@opaque({term})" if self._may_wrap else term


def _number(value: int) -> Any:
    return clingo.Number(int.from_bytes((value & 0xFFFFFFFF).to_bytes(4), signed=True))


class _Functions:
    """Each gives a symbol, or a list of them: an empty one drops the instance of the rule."""

    def opaque(self, value: Any) -> Any:
        return value

    def quotient(self, a: Any, b: Any) -> Any:
        return _number(int(a.number / b.number)) if b.number else []

    def remainder(self, a: Any, b: Any) -> Any:
        return _number(a.number - b.number * int(a.number / b.number)) if b.number else []

    def power(self, a: Any, b: Any) -> Any:
        if b.number >= 0:
            return _number(pow(a.number, b.number, 1 << 32))
        return _number(int(a.number**b.number)) if a.number else []

    def min(self, a: Any, b: Any) -> Any:
        return a if a < b else b

    def max(self, a: Any, b: Any) -> Any:
        return b if a < b else a

    def cat(self, a: Any, b: Any) -> Any:
        return clingo.String(a.string + b.string)

    def strlen(self, text: Any) -> Any:
        return clingo.Number(len(text.string.encode()))

    def matches(self, pattern: Any, text: Any) -> Any:
        answer = patterns.matches(pattern.string, text.string, lambda steps: None)
        return clingo.Number(2 if answer is None else int(answer))

    def range(self, start: Any, stop: Any, step: Any = None) -> Any:
        by = (1 if start < stop else -1) if step is None else step.number
        if by == 0:
            return [] if start == stop else [start]
        return [clingo.Number(value) for value in range(start.number, stop.number, by)]
