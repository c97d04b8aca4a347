"""ELPI's unification of higher-order patterns, in one long-lived process."""

import re
from pathlib import Path

from twinrun.builtin.unify.peers.resident import Resident, output_of
from twinrun.builtin.unify.peers.symbols import Symbols
from twinrun.builtin.unify.peers.values import outcome_of
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Source
from twinrun.languages.unify.extended import (
    ExtendedProblem,
    Forall,
    function,
    function_parts,
    variable_of,
    variables_in,
)
from twinrun.languages.unify.extended_parser import ExtendedReader
from twinrun.languages.unify.syntax import Bound, Constant, Problem, Structure, Var, fold, unused_names

_ELPI = Resident("elpi", "-no-tc", "-test", str(Path(__file__).with_suffix(".elpi")))


def version() -> str:
    return output_of("elpi", "-version")


def evaluate(problem: Problem, context: Context) -> Outcome:
    symbols, names = Symbols(), variables_in(problem.sides)
    numbers = {name: index for index, name in enumerate(names)}
    arities = problem.arities if isinstance(problem, ExtendedProblem) else {}

    def call(name: str, parts: list[str]) -> str:
        return f"(v {numbers[name]} [{', '.join(parts)}])"

    def leaf(term: Var | Constant) -> str:
        if isinstance(term, Var):
            return call(term.name, [])
        return f"(b {bound.index(term.value)})" if isinstance(term, Bound) else branch(term, [])

    def branch(term: Constant | Structure, parts: list[str]) -> str:
        if (name := variable_of(term)) is not None:
            return call(name, parts[1:])
        number, parts = symbols.number(term, parts)
        return f"(s {number} [{', '.join(parts)}])"

    tasks = []
    for equation in problem.equations:
        bound = equation.names if isinstance(equation, Forall) else ()
        tasks.append(f"equation {len(bound)} {' '.join(fold([equation.left, equation.right], leaf, branch))}")
    # One term holds all the values, since ELPI names variables afresh each time that it prints.
    counts = [arities.get(name, 0) for name in problem.variables]
    calls = [
        call(name, [f"(b {index})" for index in range(count)])
        for name, count in zip(problem.variables, counts, strict=True)
    ]
    tasks.append(f"show {max(counts, default=0)} (s 0 [{', '.join(calls)}])")
    *lines, _ = _ELPI.ask(f"problem {len(names)} [{', '.join(tasks)}]", "end".__eq__)
    if not lines:
        return outcome_of(problem, [])
    unused, fresh = unused_names(set(names)), dict[str, str]()

    def variable(call: re.Match[str]) -> str:
        name = fresh.get(call[1]) or fresh.setdefault(call[1], next(unused))
        return f"{name}<{', '.join(call[2].split())}>" if call[2] else name

    text = re.sub(r"(X\d+)((?:\s+c\d+)*)", variable, re.sub(r"[()]", "", " ".join(lines)))
    text = re.sub(r"s\s+(\d+)\s+\[", r"s\1(", text).translate(str.maketrans("<>]", "())")).replace("()", "")
    spelt = [f"c{index}" for index in range(max([1, *counts]))]
    _, values = function_parts(ExtendedReader(Source("\\" + f"{', '.join(spelt)}. {text}")).binding())
    bindings = {
        name: function(list(map(Bound, spelt[:count])), symbols.restored(value))
        for name, count, value in zip(problem.variables, counts, getattr(values, "args", ()), strict=True)
    }
    return outcome_of(problem, [bindings])
