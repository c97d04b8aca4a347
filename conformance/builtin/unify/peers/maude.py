"""Maude's `irredundant unify`, in one long-lived process. Each problem gets a module of its own symbols."""

import re

from twinrun.builtin.unify.peers.resident import Resident, output_of
from twinrun.builtin.unify.peers.symbols import Symbols
from twinrun.builtin.unify.peers.values import outcome_of
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Source
from twinrun.languages.unify.extended import ExtendedProblem, variables_in
from twinrun.languages.unify.parser import parse_term
from twinrun.languages.unify.syntax import (
    Compound,
    Constant,
    Problem,
    Structure,
    Term,
    Var,
    fold,
    substituted,
    unused_names,
)

_MAUDE = Resident(
    "maude", "-no-banner", "-no-prelude", "-no-advise", "-no-wrap", "-no-ansi-color", "-no-tecla", "-batch"
)
_ATTRIBUTES = {"commutative": "[comm]", "ac": "[assoc comm]"}
_END = "result T: end"


def version() -> str:
    return output_of("maude", "--version")


def evaluate(problem: Problem, context: Context) -> Outcome:
    symbols, names = Symbols(), variables_in(problem.sides)
    numbers = {name: index for index, name in enumerate(names)}

    def written(term: Constant | Structure, parts: list[str]) -> str:
        number, parts = symbols.number(term, parts)
        return f"s{number}({', '.join(parts)})" if parts else f"s{number}"

    sides = fold(
        problem.sides, lambda x: f"V{numbers[x.name]}:T" if isinstance(x, Var) else written(x, []), written
    )
    equations = " /\\ ".join(map("{} =? {}".format, sides[::2], sides[1::2])) or "end =? end"
    theories = problem.theories if isinstance(problem, ExtendedProblem) else {}
    operators = []
    for number, term in enumerate(symbols.terms):
        attributes = _ATTRIBUTES.get(theories.get(term.name, ""), "") if isinstance(term, Compound) else ""
        operators.append(f"op s{number} : {'T ' * len(getattr(term, 'args', ()))}-> T {attributes} .")
    lines = _MAUDE.ask(
        f"set show command off .\nfmod PROBLEM is sort T . op end : -> T . {' '.join(operators)} endfm\n"
        f"irredundant unify {equations} .\nreduce end .",
        _END.__eq__,
    )
    unused, unifiers = map(Var, unused_names(set(names))), list[dict[str, Term]]()
    fresh: dict[str, Term] = {}
    for line in lines:
        if line.startswith("Unifier"):
            unifiers.append({})
        elif binding := re.fullmatch(r"V(\d+):T --> (.*)", line):
            term = parse_term(Source(re.sub(r"[#%@](\d+):T", r"N\1", binding[2])))
            fresh |= {name: next(unused) for name in variables_in([term]) if name not in fresh}
            unifiers[-1][names[int(binding[1])]] = symbols.restored(*substituted([term], fresh))
    if not unifiers and "No unifier." not in lines:
        raise RuntimeError(f"maude gave no answer: {' '.join(lines)}")
    return outcome_of(problem, unifiers)
