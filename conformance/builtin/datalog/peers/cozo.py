"""CozoDB, in memory, with one query for each output."""

from importlib import metadata
from typing import Any

from cozo_embedded import CozoDbPy

from twinrun.builtin.datalog.peers.plain import Fold, Horn, Plain
from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Absence, Condition, Enumeration, Matching
from twinrun.languages.datalog.rows import Value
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
    "+": "({0} + {1})",
    "-": "({0} - {1})",
    "*": "({0} * {1})",
    "/": "to_int({0} / {1})",
    "%": "({0} % {1})",
    "neg": "(0 - {0})",
    "min": "if({0} < {1}, {0}, {1})",
    "max": "if({0} < {1}, {1}, {0})",
    "cat": "concat({0}, {1})",
    "strlen": "length({0})",
}
_LONGEST_CHOICE = 20_000


def version() -> str:
    return metadata.version("cozo-embedded")


def evaluate(program: Program, context: Context) -> Outcome:
    plain = Plain(program)
    plain.refuse_lengths_beyond_ascii()
    script = _Script(plain)
    database = CozoDbPy("mem", "", "{}")

    def rows_of(name: str) -> Any:
        columns = _columns(len(plain.kinds[name]))
        query = f"?[{columns}] := {plain.name('r', name)}[{columns}]"
        try:
            return database.run_script("\n".join([*script.lines, query]), script.parameters, True)["rows"]
        except Exception as error:
            details = error.args[0] if error.args else None
            raise RuntimeError(details["message"] if isinstance(details, dict) else str(error)) from None

    return plain.outcome(rows_of)


def _columns(arity: int) -> str:
    return ", ".join([f"c{column}" for column in range(arity)])


class _Script:
    """Facts and symbols are passed as parameters, so that nothing needs quoting."""

    def __init__(self, plain: Plain) -> None:
        self._plain = plain
        self._bound: set[str] = set()
        self.lines: list[str] = []
        self.parameters: dict[str, Any] = {}
        derived = {rule.head.relation for rule in plain.rules}
        for name, rows in plain.facts.items():
            relation, columns = plain.name("r", name), _columns(len(plain.kinds[name]))
            table = f"{relation}_facts" if name in derived else relation
            self.lines.append(f"{table}[{columns}] <- {self._parameter(list(map(list, rows)))}")
            if name in derived and rows:
                self.lines.append(f"{relation}[{columns}] := {table}[{columns}]")
        for rule in plain.rules:
            self._rule(rule)
        for fold in plain.folds:
            self._fold(fold)

    def _parameter(self, value: object) -> str:
        self.parameters[name := f"p{len(self.parameters)}"] = value
        return f"${name}"

    def _fold(self, fold: Fold) -> None:
        relation, source = self._plain.name("r", fold.relation), self._plain.name("r", fold.source)
        keys = "".join([f"c{column}, " for column in range(fold.keys)])
        rows = f"{source}[{_columns(len(self._plain.kinds[fold.source]))}]"
        if fold.op in ("min", "max") and self._plain.kinds[fold.relation][-1] == "symbol":
            raise Unsupported("min and max of symbols", "Cozo's min and max are of numbers")
        self.lines.append(f"{relation}_raw[{keys}{fold.op}(t)] := {rows}, t = c{fold.target or 0}")
        self.lines.append(
            f"{relation}[{keys}n] := {relation}_raw[{keys}t], !is_null(t), n = to_int(coalesce(t, 0))"
        )

    def _rule(self, rule: Horn) -> None:
        """A head has distinct variables only, so anything else in it is bound to a new one."""
        self._bound = set()
        body = [self._condition(condition) for condition in rule.body]
        head: list[str] = []
        for column, arg in enumerate(rule.head.args):
            text = self._term(arg)
            if not isinstance(arg, Variable) or text in head:
                body.append(f"h{column} = {text}")
                text = f"h{column}"
            head.append(text)
        self.lines.append(
            f"{self._plain.name('r', rule.head.relation)}[{', '.join(head)}] := {', '.join(body)}"
        )

    def _condition(self, condition: Condition) -> str:
        term = self._term
        match condition:
            case Atom(relation, args):
                self._bound.update([arg.name for arg in args if isinstance(arg, Variable)])
                return f"{self._plain.name('r', relation)}[{', '.join(map(term, args))}]"
            case Absence(atom) if any([isinstance(arg, Variable) for arg in atom.args]):
                return f"not {self._condition(atom)}"
            case Absence(atom):
                # Cozo refuses a negated atom without variables.
                flag = f"f{len(self.lines)}"
                self.lines.append(f"some_{flag}[{flag}] := {self._condition(atom)}, {flag} = 0")
                return f"{flag} = 0, not some_{flag}[{flag}]"
            case Comparison("=", left, right):
                for side, other in ((left, right), (right, left)):
                    if isinstance(side, Variable) and side.name not in self._bound:
                        self._bound.add(side.name)
                        return f"{term(side)} = {term(other)}"
                return f"{term(left)} == {term(right)}"
            case Comparison(op, left, right):
                return f"{term(left)} {op} {term(right)}"
            case Matching(pattern, text, wanted):
                whole = self._parameter(self._plain.anchored(pattern))
                return f"regex_matches({term(text)}, {whole}) == {str(wanted).lower()}"
            case Enumeration(name, start, stop, step):
                self._bound.add(name)
                a, b = term(start), term(stop)
                by = f"if({a} < {b}, 1, -1)" if step is None else term(step)
                # A step of 0 gives the start alone, as does a step that reaches the end.
                by = f"if({by} != 0, {by}, if({a} == {b}, 1, {b} - {a}))"
                return f"{term(Variable(name))} in int_range({a}, {b}, {by})"
        raise AssertionError("every aggregate has become a fold")

    def _term(self, term: Term) -> str:
        match term:
            case Variable(name):
                return self._plain.name("v", name)
            case Constant(value):
                return self._constant(value)
            case Wildcard():
                return "_"
            case Operation(op, args) if op in _OPERATIONS:
                text = _OPERATIONS[op].format(*map(self._term, args))
                if op in ("min", "max") and len(text) > _LONGEST_CHOICE:
                    raise Unsupported("deeply nested min and max", "each level doubles the text for Cozo")
                return text
        raise Unsupported("power")

    def _constant(self, value: Value) -> str:
        return f"({value})" if isinstance(value, int) else self._parameter(value)
