"""SWI-Prolog's `unify_with_occurs_check/2` and `clpq`, in one long-lived process. Objects are its dicts."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

from twinrun.builtin.unify.peers.resident import Resident, output_of
from twinrun.builtin.unify.peers.values import outcome_of
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.languages.unify.extended import Constraint, ExtendedProblem, Unifier, Unifiers
from twinrun.languages.unify.printer import show_term
from twinrun.languages.unify.syntax import (
    CONS,
    NIL,
    Atom,
    Compound,
    Constant,
    Float,
    Integer,
    Object,
    Problem,
    Rational,
    String,
    Structure,
    Term,
    Var,
    fold,
    list_parts,
    unused_names,
)

_ITS_CONS = "[|]"
_PROLOG = Resident("swipl", "-f", "none", "--no-packs", str(Path(__file__).with_suffix(".pl")))


def version() -> str:
    return output_of("swipl", "--version").split()[2]


def evaluate(problem: Problem, context: Context) -> Outcome:
    (line,) = _PROLOG.ask(_request(problem))
    if (postfix := json.loads(line)) is None:
        return outcome_of(problem, [])
    *values, remaining = _terms(postfix, problem)
    bindings = dict(zip(problem.variables, values, strict=True))
    if not isinstance(problem, ExtendedProblem):
        return outcome_of(problem, [bindings])
    constraints = [
        Constraint(each.args[0], each.args[1], each.name)
        for each in list_parts(remaining)[0]
        if isinstance(each, Compound)
    ]
    return Outcome("ok", Unifiers([Unifier(bindings, tuple(constraints))], problem.variables))


def _request(problem: Problem) -> str:
    postfix: list[str] = []

    def leaf(term: Var | Constant) -> None:
        postfix.append(f"leaf({_leaf(term)})")

    def branch(term: Structure, _parts: list[None]) -> None:
        if isinstance(term, Object):
            postfix.append(f"object([{','.join([_quoted(key) for key in term.keys])}])")
        elif term.name == _ITS_CONS:
            raise Unsupported(f"the name '{_ITS_CONS}'", f"SWI-Prolog keeps the name '{_ITS_CONS}' for lists")
        else:
            postfix.append(
                f"compound({_quoted(_ITS_CONS if term.name == CONS else term.name)},{len(term.args)})"
            )

    equations = [each for each in problem.equations if not isinstance(each, Constraint)]
    constraints = [
        Compound(each.relation, (each.left, each.right))
        for each in problem.equations
        if isinstance(each, Constraint)
    ]
    for sides in ([each.left for each in equations], [each.right for each in equations], constraints):
        fold(sides, leaf, branch)
        postfix.append(f"compound(sides,{len(sides)})")
    return f"problem([{','.join(map(_variable, problem.variables))}],[{','.join(postfix)}])."


def _leaf(term: Var | Constant) -> str:
    if isinstance(term, Var):
        return _variable(term.name)
    if isinstance(term, String):
        return _quoted(term.value, '"')
    return _quoted(term.value) if isinstance(term, Atom) and term != NIL else show_term(term)


def _variable(name: str) -> str:
    return f"V{name.encode().hex()}"


def _quoted(text: str, mark: str = "'") -> str:
    escaped = [
        letter if letter.isascii() and letter.isalnum() else f"\\x{ord(letter):x}\\" for letter in text
    ]
    return f"{mark}{''.join(escaped)}{mark}"


def _terms(postfix: list[list[Any]], problem: Problem) -> list[Term]:
    fresh = unused_names(set(problem.variables))
    stack: list[Term] = []
    kept: list[Term] = []

    def popped(count: int) -> tuple[Term, ...]:
        return tuple([stack.pop() for _ in range(count)][::-1])

    for instruction in postfix:
        match instruction:
            case ["variable"]:
                stack.append(Var(next(fresh)))
            case ["keep"]:
                kept.append(stack[-1])
            case ["again", index]:
                stack.append(kept[index])
            case ["integer", number]:
                stack.append(Integer(number))
            case ["rational", above, below]:
                stack.append(Rational(Fraction(above, below)))
            case ["float", digits]:
                stack.append(Float(float(digits)))
            case ["string", codes]:
                stack.append(String(_text(codes)))
            case ["atom", codes]:
                stack.append(Atom(_text(codes)))
            case ["nil"]:
                stack.append(NIL)
            case ["object", keys]:
                stack.append(Object(tuple(map(_text, keys)), popped(len(keys))))
            case ["compound", codes, arity]:
                stack.append(Compound(CONS if _text(codes) == _ITS_CONS else _text(codes), popped(arity)))
    return stack


def _text(codes: list[int]) -> str:
    return "".join(map(chr, codes))
