"""The second back end: a plan's steps become the nested loops of a Python function, one for one.

Only names made up here go into the source. Symbols, relations and indexes are passed in as its globals.
"""

from collections.abc import Sequence
from functools import lru_cache
from types import CodeType
from typing import Any

from twinrun.languages.datalog.core import Matching
from twinrun.languages.datalog.syntax import Comparison, Constant, Operation, Term, Variable
from twinrun.optimized.datalog import functors, limits
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.interpreter import Interpreter
from twinrun.optimized.datalog.matching import matches
from twinrun.optimized.datalog.plans import Assign, Enumerate, Fold, Plan, Scan, Step, all_steps
from twinrun.optimized.datalog.semi_naive import Runner

_MOST_LOOPS = 18
"""CPython refuses more than 20 nested blocks. A plan with more loops is interpreted."""
_TOTAL = ("neg", "min", "max", "strlen", "pack")


def compile_plan(plan: Plan, database: Database) -> Runner:
    if sum([isinstance(step, Scan | Enumerate | Fold) for step in all_steps(plan.steps)]) > _MOST_LOOPS:
        return Interpreter(plan, database)
    writer = _Writer(database)
    exec(_code(writer.function(plan)), writer.globals)
    # Left in its own globals, the function would keep the database alive until a collection.
    run: Runner = writer.globals.pop("run")
    return run


@lru_cache(maxsize=2048)
def _code(source: str) -> CodeType:
    return compile(source, "<rule>", "exec")


class _Writer:
    """All code stands in some loop, so a step that fails says `continue`."""

    def __init__(self, database: Database) -> None:
        self.globals: dict[str, Any] = {"meter": database.meter}
        self._database = database
        self._lines: list[str] = []
        self._depth = 0
        self._variables: dict[str, str] = {}
        self._temporaries = 0

    def function(self, plan: Plan) -> str:
        self._open("def run(derived):")
        self._line("add = derived.add")
        self._open("for _ in (0,):")
        self._steps(plan.steps)
        self._line(f"add({_tuple([self._value(term) for term in plan.clause.head.args])})")
        return "\n".join(self._lines)

    def _steps(self, steps: Sequence[Step]) -> None:
        for step in steps:
            match step:
                case Scan():
                    self._scan(step)
                case Assign(variable, term):
                    self._line(f"{self._variable(variable)} = {self._value(term)}")
                case Comparison(op, left, right):
                    self._require(f"{self._value(left)} {'==' if op == '=' else op} {self._value(right)}")
                case Matching(pattern, text, wanted):
                    call = (
                        f"{self._global(matches)}({self._value(pattern)}, {self._value(text)}, meter.spend)"
                    )
                    self._require(f"{call} is {wanted}")
                case Enumerate():
                    self._enumerate(step)
                case Fold():
                    self._fold(step)

    def _scan(self, scan: Scan) -> None:
        store = self._database.store(scan.relation)
        if scan.columns:
            key = [self._value(term) for term in scan.key]
            finder = self._global(store.finder(scan.columns))
            self._line(f"rows = {finder}({key[0] if len(key) == 1 else _tuple(key)}) or ()")
        else:
            self._line(f"rows = {self._global(store)}.{'delta' if scan.delta else 'rows'}")
        if not scan.reads_rows:
            self._spend("1")
            self._require("rows" if scan.passes == "some" else "not rows")
            return
        self._spend("1 + len(rows)")
        if scan.passes != "each":
            self._line("found = False")
        self._open("for row in rows:")
        for name, column in scan.binds.items():
            self._line(f"{self._variable(name)} = row[{column}]")
        for column, term in scan.tests:
            self._require(f"row[{column}] == {self._value(term)}")
        if scan.passes != "each":
            self._line("found = True; break")
            self._depth -= 1
            self._require("found" if scan.passes == "some" else "not found")

    def _enumerate(self, step: Enumerate) -> None:
        bounds = [self._value(term) for term in (step.range.start, step.range.stop, step.range.step) if term]
        membership = (
            f"{self._variable(step.range.variable)} in {self._global(functors.numbers)}{_tuple(bounds)}"
        )
        if step.bound:
            self._require(membership)
        else:
            self._open(f"for {membership}:")
            self._spend("1")

    def _fold(self, step: Fold) -> None:
        known, depth = self._global({}), self._depth
        key = self._temporary(_tuple([self._variable(name) for name in step.outer]))
        self._open(f"if {key} not in {known}:")
        values = self._temporary("[]" if step.distinct is None else "{}")
        self._open("for _ in (0,):")
        self._steps(step.steps)
        target = "0" if step.target is None else self._variable(step.target)
        self._line(f"if len({values}) > {limits.MAX_PYTHON_ROWS}: meter.settle(len({values}))")
        if step.distinct is None:
            self._line(f"{values}.append({target})")
        else:
            self._line(f"{values}[{_tuple([self._variable(name) for name in step.distinct])}] = {target}")
            values += ".values()"
        self._depth = depth + 1
        self._line(f"{known}[{key}] = {self._global(functors.fold)}({step.op!r}, {values})")
        self._depth = depth
        self._line(f"{self._variable(step.variable)} = {known}[{key}]")
        self._require(f"{self._variable(step.variable)} is not None")

    def _value(self, term: Term) -> str:
        """A name for the value. Each operation is a statement, so that no term is too deep for CPython."""
        if isinstance(term, Variable):
            return self._variable(term.name)
        if isinstance(term, Constant):
            return self._global(term.value)
        assert isinstance(term, Operation)
        args = [self._value(arg) for arg in term.args]
        if term.op in ("+", "-", "*"):
            return self._temporary(f"({args[0]} {term.op} {args[1]} + 0x80000000 & 0xFFFFFFFF) - 0x80000000")
        result = self._temporary(f"{self._global(functors.OPERATIONS[term.op])}{_tuple(args)}")
        if term.op == "cat":
            self._spend(f"len({result}) >> 4")
        elif term.op not in _TOTAL:
            self._require(f"{result} is not None")
        return result

    def _spend(self, work: str) -> None:
        self._line(f"meter.left -= {work}")
        self._line("if meter.left < 0: meter.settle(len(derived))")

    def _require(self, condition: str) -> None:
        self._line(f"if not ({condition}): continue")

    def _variable(self, name: str) -> str:
        return self._variables.setdefault(name, f"v{len(self._variables)}")

    def _temporary(self, expression: str) -> str:
        self._temporaries += 1
        self._line(f"t{self._temporaries} = {expression}")
        return f"t{self._temporaries}"

    def _global(self, value: object) -> str:
        self.globals[name := f"g{len(self.globals)}"] = value
        return name

    def _open(self, header: str) -> None:
        self._line(header)
        self._depth += 1

    def _line(self, text: str) -> None:
        self._lines.append(" " * self._depth + text)


def _tuple(items: Sequence[str]) -> str:
    return f"({''.join([f'{item}, ' for item in items])})"
