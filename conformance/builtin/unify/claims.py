"""How unification is claimed to scale."""

from typing import Any

from twinrun.generators.unify import workloads
from twinrun.model.claim import Claim, Growth, Saving, Speedup, Workload

_SIZES = (500, 1000, 2000, 4000, 8000)
_PATH_SIZES = (125, 250, 500, 1000, 2000)


def _binds(answer: Any, bindings: dict[str, str]) -> bool:
    return bool(answer == {"unifiable": True, "bindings": bindings})


def _all_are_a(n: int, answer: Any) -> bool:
    return _binds(answer, {f"X{i}": "a" for i in range(n + 1)})


def _numbered(n: int) -> dict[str, str]:
    return {f"X{i}": str(i) for i in range(n)}


def _towers_are_equal(n: int, answer: Any) -> bool:
    """A small answer is resolved. A large one is triangular, and names each level after its Y."""
    resolved = len(answer.get("bindings", {}).get("X1", "")) > len("Y1")
    bindings, below = {"X0": "Y0"}, "Y0"
    for level in range(1, n + 1):
        bindings[f"Y{level}"] = f"f({below}, {below})"
        bindings[f"X{level}"] = below = bindings[f"Y{level}"] if resolved else f"Y{level}"
    return _binds(answer, bindings)


def _only(answer: Any, bindings: dict[str, str]) -> bool:
    return bool(answer == {"unifiable": True, "unifiers": [{"bindings": bindings}]})


def _each(name: str, n: int, value: str) -> dict[str, str]:
    return {f"{name}{i}": value for i in range(n)}


_EXTENSIONS = {
    "commutative": (
        "Solving forced equations first",
        Workload(
            "commuted",
            workloads.commuted,
            lambda n, answer: _only(answer, _each("X", n, "a") | _each("Y", n, "b")),
        ),
        (8, 9, 10),
    ),
    "ac": (
        "Pruning the Diophantine basis",
        Workload(
            "rigid sum", workloads.rigid_sum, lambda n, answer: _only(answer, _each("X", n, "a") | {"Y": "b"})
        ),
        (1, 2, 3),
    ),
    "higher-order": (
        "Binding a pattern without search",
        Workload(
            "deep pattern",
            workloads.deep_pattern,
            lambda n, answer: _only(answer, {"F": "\\x, y. " + "g(y, " * n + "x" + ")" * n}),
        ),
        (25, 50, 100),
    ),
    "constraints": (
        "Gaussian elimination with the simplex method",
        Workload("staircase", workloads.staircase, lambda n, answer: _only(answer, _numbered(n + 1))),
        (20, 40, 80),
    ),
}
_DOUBLING = Workload("doubling", workloads.doubling, _towers_are_equal)
_STAR = Workload("star", workloads.star, _all_are_a)
_FAMILIES = {
    "chain": Workload("variable chain", workloads.chain, _all_are_a),
    "wide": Workload("wide term", workloads.wide, lambda n, answer: _binds(answer, _numbered(n))),
    "list": Workload(
        "deep list", workloads.deep_list, lambda n, answer: _binds(answer, _numbered(n) | {"Rest": "[]"})
    ),
    "doubling": _DOUBLING,
}

CLAIMS = (
    *[
        Claim(
            f"unify-linear-{name}",
            f"Union-find takes near-linear time and memory on the {workload.name} family",
            "unify",
            workload,
            _SIZES,
            Growth(1),
            metrics=("work", "time", "memory"),
        )
        for name, workload in _FAMILIES.items()
    ],
    Claim(
        "unify-path-compression",
        "Path compression alone saves a factor of n on a star of equations",
        "unify",
        _STAR,
        _PATH_SIZES,
        Saving(0.8, over="optimized", without=("path-compression", "union-by-rank")),
        without=("union-by-rank",),
        metrics=("work",),
    ),
    Claim(
        "unify-union-by-rank",
        "Union by rank alone saves a factor of n on a star of equations",
        "unify",
        _STAR,
        _PATH_SIZES,
        Saving(0.8, over="optimized", without=("path-compression", "union-by-rank")),
        without=("path-compression",),
        metrics=("work",),
    ),
    Claim(
        "unify-compression-beside-rank",
        "Where ranks tie, path compression still saves two thirds of the work",
        "unify",
        Workload("tournament", workloads.tournament, _all_are_a),
        (511, 1023, 2047),
        Speedup(3, over="optimized", without=("path-compression",)),
        metrics=("work",),
    ),
    Claim(
        "unify-deferred-cycle-check",
        "One cycle check at the end saves a factor of n over one after each equation",
        "unify",
        _DOUBLING,
        (25, 50, 100, 200, 400),
        Saving(0.8, over="optimized", without=("deferred-cycle-check",)),
        metrics=("work",),
    ),
    *[
        Claim(
            f"unify-{name}",
            f"{method} is ten times as fast as the reference on the {workload.name} family",
            "unify",
            workload,
            sizes,
            Speedup(10),
        )
        for name, (method, workload, sizes) in _EXTENSIONS.items()
    ],
    Claim(
        "unify-robinson-quadratic",
        "Robinson's algorithm is O(n²)",
        "unify",
        _DOUBLING,
        (6, 8, 10, 12, 14),
        Growth(2),
        engine="reference",
        expected="refuted",
    ),
)
