"""A unifier with a subtle bug.

twinrun check unify --engine py:unifier.py:run
"""

from typing import Any

import twinrun

Term = dict[str, Any]


def walk(term: Term, bindings: dict[str, Term]) -> Term:
    while term["node"] == "Var" and term["name"] in bindings:
        term = bindings[term["name"]]
    return term


def occurs(name: str, term: Term) -> bool:
    # The bug: this does not look through the variables that are already bound.
    if term["node"] == "Var":
        return bool(term["name"] == name)
    return any(occurs(name, argument) for argument in term.get("args", ()))


def shape(term: Term) -> tuple[object, ...]:
    return term["node"], term.get("name"), term.get("value"), len(term.get("args", ()))


def unify(left: Term, right: Term, bindings: dict[str, Term]) -> bool:
    left, right = walk(left, bindings), walk(right, bindings)
    if left == right:
        return True
    for variable, other in ((left, right), (right, left)):
        if variable["node"] == "Var":
            bindings[variable["name"]] = other
            return not occurs(variable["name"], other)
    pairs = zip(left.get("args", ()), right.get("args", ()), strict=False)
    return shape(left) == shape(right) and all(unify(a, b, bindings) for a, b in pairs)


@twinrun.engine(features=["several-equations", "compounds", "overloading", "integers", "anonymous", "cycles"])
def run(request: twinrun.Request) -> dict[str, Any]:
    bindings: dict[str, Term] = {}
    if all(unify(equation["left"], equation["right"], bindings) for equation in request.ast["equations"]):
        return {"unifiable": True, "bindings": bindings}
    return {"unifiable": False}
