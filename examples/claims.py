"""Claims about an engine of your own: here, a unifier for flat equations between variables and atoms.

twinrun bench --claims py:claims.py:CLAIMS
"""

from typing import Any

import twinrun
from twinrun import Claim, Growth, Saving, Workload

ENGINE = f"py:{__file__}:run"


@twinrun.engine(features=["several-equations"], switches=["compression"])
def run(request: twinrun.Request) -> dict[str, Any]:
    bindings: dict[str, Any] = {}
    work = 0

    def resolve(term: Any) -> Any:
        nonlocal work
        path = []
        while term["node"] == "Var" and term["name"] in bindings:
            path.append(term["name"])
            term = bindings[term["name"]]
        if "compression" not in request.without:
            bindings.update(dict.fromkeys(path, term))
        work += 1 + len(path)
        return term

    for equation in request.ast["equations"]:
        left, right = resolve(equation["left"]), resolve(equation["right"])
        if left == right:
            continue
        if left["node"] != "Var":
            left, right = right, left
        if left["node"] != "Var":
            return {"status": "ok", "value": {"unifiable": False}, "work": work}
        bindings[left["name"]] = right
    return {"status": "ok", "value": {"unifiable": True, "bindings": bindings}, "work": work}


def star(n: int) -> str:
    """X0 is equated with each other variable, which makes one long path and walks it often."""
    return "".join(f"X0 = X{i}.\n" for i in range(1, n)) + "X0 = a.\n"


def all_are_a(n: int, answer: Any) -> bool:
    return bool(answer == {"unifiable": True, "bindings": {f"X{i}": "a" for i in range(n)}})


STAR = Workload("star", star, check=all_are_a)

CLAIMS = [
    Claim(
        "star-is-linear",
        "A star of n equations takes linear time",
        "unify",
        STAR,
        sizes=(250, 500, 1000, 2000, 4000),
        bound=Growth(1),
        engine=ENGINE,
    ),
    Claim(
        "compression-pays",
        "Path compression saves a factor of n on a star",
        "unify",
        STAR,
        sizes=(100, 200, 400, 800),
        bound=Saving(1, over=ENGINE, without=["compression"]),
        engine=ENGINE,
        metrics=["work"],
    ),
]
