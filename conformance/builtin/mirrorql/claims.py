"""What the compiler claims about cost."""

from collections.abc import Callable

from twinrun.generators.mirrorql import workloads
from twinrun.model.claim import Claim, Growth, Saving, Speedup, Workload


def _always(build: Callable[[int], str], name: str, rows: list[list[int]]) -> Workload:
    """A workload whose answer is the same at every size."""
    return Workload(build.__name__.replace("_", "-"), build, lambda n, answer: answer == {name: rows})


def _linear(name: str, statement: str, workload: Workload, sizes: tuple[int, ...]) -> Claim:
    return Claim(f"mirrorql-{name}", statement, "mirrorql", workload, sizes, Growth(1))


_WALK = _always(workloads.long_walk, "last", [[0], [1]])
_CHAIN = Workload(
    "reachability",
    workloads.reachability,
    lambda n, answer: answer == {"reached": [[i] for i in range(n + 1)]},
)

CLAIMS = (
    _linear(
        "binding-disjunctions",
        "A conjunction of n two-way disjunctions, each binding a variable, costs time linear in n",
        _always(workloads.binding_disjunctions, "last", [[0], [1]]),
        (30, 60, 120, 240),
    ),
    _linear(
        "testing-disjunctions",
        "A conjunction of n two-way disjunctions, which wait for their variables, costs time linear in n",
        _always(workloads.testing_disjunctions, "kept", [[0, 1], [1, 0], [1, 1]]),
        (30, 60, 120, 240),
    ),
    _linear(
        "nested-quantifiers",
        "`forall` nested n deep within a recursion costs time linear in n",
        _always(workloads.nested_quantifiers, "up", [[0], [1], [2], [3]]),
        (8, 16, 32, 64),
    ),
    _linear(
        "doubling-inlines",
        "A chain of n `inline` predicates that each call the last twice costs time linear in n",
        _always(workloads.doubling_inlines, "last", [[0], [1], [2]]),
        (40, 80, 160, 320),
    ),
    _linear(
        "long-walk",
        "With early projection, a path of n calls costs time linear in n",
        _WALK,
        (40, 80, 160, 320),
    ),
    Claim(
        "mirrorql-recursion-saving",
        "On a chain of n links, the compiled program saves more than a factor of n over the reference",
        "mirrorql",
        _CHAIN,
        (8, 12, 18, 27),
        Saving(1),
    ),
    Claim(
        "mirrorql-recursion-speedup",
        "On a chain of 32 links, the compiled program is at least 20 times as fast as the reference",
        "mirrorql",
        _CHAIN,
        (32,),
        Speedup(20),
        metrics=("time",),
    ),
)
