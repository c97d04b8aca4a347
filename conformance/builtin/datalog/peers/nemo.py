"""Nemo, through its Python bindings."""

from collections.abc import Iterator
from importlib import metadata

from nmo_python import NemoEngine, load_string

from twinrun.builtin.datalog.peers.plain import Fold, Horn, Plain
from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Absence, Condition, Matching
from twinrun.languages.datalog.rows import Value
from twinrun.languages.datalog.safety import mentioned
from twinrun.languages.datalog.syntax import (
    Atom,
    Comparison,
    Constant,
    Operation,
    Program,
    Term,
    Variable,
    Wildcard,
)
from twinrun.languages.outcome import Outcome, Unsupported

_OPERATIONS = {
    "+": "({} + {})",
    "-": "({} - {})",
    "*": "({} * {})",
    "/": "({} / {})",
    "%": "REM({}, {})",
    "neg": "(0 - {})",
    "min": "MIN({}, {})",
    "max": "MAX({}, {})",
    "cat": "CONCAT({}, {})",
    "strlen": "STRLEN({})",
}
_DEEPEST = 9
"""The time that Nemo takes to parse a term more than doubles with each of our parentheses."""
_BOOLEAN = '"{}"^^<http://www.w3.org/2001/XMLSchema#boolean>'


def version() -> str:
    return metadata.version("nemo-python")


def evaluate(program: Program, context: Context) -> Outcome:
    plain = Plain(program)
    plain.refuse_lengths_beyond_ascii()
    engine = NemoEngine(load_string(_Printer(plain).program()))
    try:
        engine.reason()
    except BaseException as error:
        # A panic in Rust is no `Exception`, and its class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        return Outcome("crash", kind="panic", message=str(error))
    return plain.outcome(
        lambda name: [
            [cell[1:-1] if isinstance(cell, str) else cell for cell in row]
            for row in engine.result(plain.name("r", name))
        ]
    )


def _constant(value: Value) -> str:
    if not isinstance(value, str):
        return str(value)
    if not value.isprintable() or '"' in value or "\\" in value:
        raise Unsupported("symbols that need escapes", "Nemo's strings have no escapes")
    return f'"{value}"'


def _assigning_leftwards(body: tuple[Condition, ...]) -> Iterator[Condition]:
    """Of two variables in an equation, Nemo binds only the left one."""
    bound: set[str] = set()
    for condition in body:
        match condition:
            case Comparison("=", Variable() as left, Variable() as right) if right.name not in bound:
                yield Comparison("=", right, left)
            case _:
                yield condition
        bound.update([variable.name for variable in mentioned(condition)])


class _Printer:
    def __init__(self, plain: Plain) -> None:
        self._plain = plain

    def program(self) -> str:
        plain = self._plain
        lines = [
            f"{plain.name('r', name)}({', '.join(map(_constant, row))})."
            for name, rows in plain.facts.items()
            for row in rows
        ]
        return "\n".join(["unit(0).", *lines, *map(self._rule, plain.rules), *map(self._fold, plain.folds)])

    def _rule(self, rule: Horn) -> str:
        body = [self._condition(condition) for condition in _assigning_leftwards(rule.body)]
        if not any([isinstance(condition, Atom) for condition in rule.body]):
            body.insert(0, "unit(?unit)")
        return f"{self._condition(rule.head)} :- {', '.join(body)}."

    def _fold(self, fold: Fold) -> str:
        """`#count` and `#sum` see distinct tuples, so they are given every column."""
        columns = [f"?c{column}" for column in range(len(self._plain.kinds[fold.source]))]
        target = [] if fold.target is None else [columns[fold.target]]
        others = [] if fold.op in ("min", "max") else [c for c in columns[fold.keys :] if c not in target]
        total = f"#{fold.op}({', '.join(target + others)})" if target + others else "1"
        head = f"{self._plain.name('r', fold.relation)}({', '.join([*columns[: fold.keys], total])})"
        return f"{head} :- {self._plain.name('r', fold.source)}({', '.join(columns)})."

    def _condition(self, condition: Condition) -> str:
        term = self._term
        match condition:
            case Atom(relation, args):
                return f"{self._plain.name('r', relation)}({', '.join(map(term, args))})"
            case Absence(atom):
                return f"~{self._condition(atom)}"
            case Comparison(op, left, right):
                return f"{term(left)} {op} {term(right)}"
            case Matching(pattern, text, wanted):
                whole = _constant(self._plain.anchored(pattern))
                return f"REGEX({term(text)}, {whole}) = {_BOOLEAN.format(str(wanted).lower())}"
        raise Unsupported("ranges")

    def _term(self, term: Term, depth: int = 0) -> str:
        if depth > _DEEPEST:
            raise Unsupported("deeply nested terms", f"Nemo is given {_DEEPEST} levels at most")
        match term:
            case Variable(name):
                return self._plain.name("?v", name)
            case Constant(value):
                return _constant(value)
            case Wildcard():
                return "_"
            case Operation(op, args) if op in _OPERATIONS:
                return _OPERATIONS[op].format(*[self._term(arg, depth + 1) for arg in args])
        raise Unsupported("power")
