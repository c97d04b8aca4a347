"""How fast While is claimed to be."""

from twinrun.generators.while_ import workloads
from twinrun.model.claim import Claim, Growth, Speedup, Workload

_HOT_LOOP = Workload(
    "hot loop", workloads.hot_loop, lambda n, state: state == {"i": n, "sum": (n - 1) * n * (2 * n - 1) // 6}
)
_INVARIANT_LOOP = Workload(
    "loop around an invariant",
    workloads.invariant_loop,
    lambda n, state: state == {"a": 5, "b": 3, "i": n, "sum": 304 * n},
)
_STRAIGHT_LINE = Workload(
    "straight line", workloads.straight_line, lambda n, state: state == {f"x{i}": i + 1 for i in range(n + 1)}
)

CLAIMS = (
    Claim(
        "while-hot-loop",
        "Compiled While runs a hot loop at least ten times as fast as its denotation",
        "while",
        _HOT_LOOP,
        sizes=(25_000, 50_000),
        bound=Speedup(10),
        metrics=("time",),
    ),
    Claim(
        "while-hoisting",
        "Hoisting at least halves the time of a loop that mostly recomputes an invariant",
        "while",
        _INVARIANT_LOOP,
        sizes=(200_000, 400_000),
        bound=Speedup(2, over="optimized", without=("hoisting",)),
        metrics=("time",),
    ),
    Claim(
        "while-long-programs",
        "Transforming and compiling take linear time in the length of a program",
        "while",
        _STRAIGHT_LINE,
        sizes=(500, 1000, 2000, 4000, 8000),
        bound=Growth(1),
        metrics=("time",),
    ),
)
