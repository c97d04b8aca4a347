"""How fast Datalog is claimed to be."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from twinrun.generators.datalog import workloads
from twinrun.generators.datalog.workloads import Instance
from twinrun.model.claim import Claim, Growth, Saving, Speedup, Workload


def _counted(name: str, family: Callable[[int], Instance], rows: Callable[[int], int]) -> Workload:
    return Workload(name, lambda n: family(n).source(), lambda n, answer: list(answer.values()) == [rows(n)])


_WALK = _counted("walk along a chain", workloads.chain_walk, lambda n: n)
_LOOKUPS = _counted("100 lookups", workloads.keyed_lookups, lambda n: 100)
_BOUND_QUERY = _counted("bound query", workloads.bound_query, lambda n: 19)
_CLASSES = _counted("merged classes", workloads.merged_classes, lambda n: n)
_CLOSURE = _counted("closure of a chain", workloads.chain_closure, lambda n: n * (n - 1) // 2)
_SCATTERED = _counted("closure of scattered chains", workloads.computed_chains, lambda n: 45 * n)


@cache
def _folder() -> TemporaryDirectory[str]:
    """It is removed when the process ends."""
    return TemporaryDirectory(prefix="twinrun-")


def _long_symbols(n: int) -> str:
    """A program that reads n rows from a file. Facts in its own text would not be read in bulk."""
    path = Path(_folder().name) / f"{n}.facts"
    path.write_text("".join([f"org.example.Class{i}\torg.example.Class{i + 1}\n" for i in range(n)]))
    return (
        f'.decl e(x: symbol, y: symbol)\n.input e(filename="{path}")\n'
        ".decl last(y: symbol)\n.printsize last\nlast(y) :- e(_, y), !e(y, _).\n"
    )


def _twice_as_fast(switch: str, statement: str, workload: Workload, largest: int) -> Claim:
    return Claim(
        f"datalog-{switch}",
        statement,
        "datalog",
        workload,
        sizes=(largest // 2, largest * 3 // 4, largest),
        bound=Speedup(2, over="optimized", without=(switch,)),
        metrics=("time",),
    )


CLAIMS = (
    Claim(
        "datalog-semi-naive",
        "Semi-naive evaluation saves a factor of n over naive evaluation on a chain",
        "datalog",
        _WALK,
        sizes=(100, 200, 400, 800),
        bound=Saving(1, over="optimized", without=("semi-naive", "native")),
        without=("native",),
        metrics=("work",),
    ),
    Claim(
        "datalog-chain-walk",
        "A walk along a chain is linear in Python, though it takes a round for each node",
        "datalog",
        _WALK,
        sizes=(2000, 4000, 8000, 16_000, 32_000),
        bound=Growth(1),
        without=("native",),
        quick=(250, 500, 1000),
    ),
    Claim(
        "datalog-indexed-lookup",
        "The work of an indexed lookup does not grow with the relation",
        "datalog",
        _LOOKUPS,
        sizes=(4000, 8000, 16_000, 32_000),
        bound=Growth(0),
        metrics=("work",),
    ),
    Claim(
        "datalog-magic-sets",
        "Magic sets make the work of a bound query independent of unreachable data",
        "datalog",
        _BOUND_QUERY,
        sizes=(100, 200, 400, 800),
        bound=Growth(0),
        metrics=("work",),
    ),
    Claim(
        "datalog-without-magic-sets",
        "Without magic sets, a bound query is still linear in unreachable data",
        "datalog",
        _BOUND_QUERY,
        sizes=(50, 100, 200, 400),
        bound=Growth(1),
        without=("magic-sets", "native"),
        metrics=("work",),
        expected="refuted",
    ),
    Claim(
        "datalog-eqrel",
        "The unions of an eqrel are near-linear in its values, though it has n² pairs",
        "datalog",
        _CLASSES,
        # From about 12,000 values on, Python's tuples outgrow the cache, and each takes twice the time.
        sizes=(250, 500, 1000, 2800, 8000),
        bound=Growth(1.1),
        without=("native",),
        quick=(2000, 4000, 8000),
    ),
    Claim(
        "datalog-native",
        "Machine code derives a closure at least five times as fast as compiled Python, compilation included",
        "datalog",
        _CLOSURE,
        sizes=(600, 800, 1100),
        bound=Speedup(5, over="optimized", without=("native",)),
        metrics=("time",),
    ),
    Claim(
        "datalog-native-linear",
        "In machine code, work and memory are linear in the rows, even where no bitmap fits",
        "datalog",
        _SCATTERED,
        sizes=(12_000, 24_000, 48_000, 96_000),
        bound=Growth(1),
        metrics=("work", "memory"),
        quick=(6000, 12_000, 24_000),
    ),
    Claim(
        "datalog-native-closure",
        "In machine code, the closure of a chain takes time in proportion to its n²/2 rows",
        "datalog",
        _CLOSURE,
        sizes=(700, 1000, 1400, 2000, 2800),
        bound=Growth(2),
        metrics=("time",),
    ),
    Claim(
        "datalog-bitmaps",
        "A bitmap makes a dense closure at least 1.3 times as fast as a hash set does",
        "datalog",
        _CLOSURE,
        sizes=(1500, 2100, 3000),
        bound=Speedup(1.3, over="optimized", without=("bitmaps",)),
        metrics=("time",),
    ),
    Claim(
        "datalog-generic-join",
        "A generic join saves a factor of n on the triangles around a hub of n nodes",
        "datalog",
        _counted("triangles around a hub", workloads.hub_triangles, lambda n: 3),
        sizes=(500, 1000, 2000, 4000),
        bound=Saving(1, over="optimized", without=("generic-join",)),
        metrics=("work",),
    ),
    Claim(
        "datalog-grouping",
        "An aggregate over the class of each of n values is computed once a class, which saves a factor of n",
        "datalog",
        _counted("least of each class", workloads.computed_classes, lambda n: n),
        sizes=(1000, 2000, 4000, 8000),
        bound=Saving(1, over="optimized", without=("grouping",)),
        metrics=("work",),
    ),
    Claim(
        "datalog-projection",
        "A key that n rows repeat is joined once, which saves a factor of n",
        "datalog",
        _counted("repeated key", workloads.repeated_key, lambda n: 2 * n),
        sizes=(500, 1000, 2000, 4000),
        bound=Saving(1, over="optimized", without=("projection",)),
        metrics=("work",),
    ),
    _twice_as_fast(
        "bulk-facts",
        "Numbering symbols where they lie makes a join of a fact file at least twice as fast",
        Workload("long symbols", _long_symbols, lambda n, answer: list(answer.values()) == [1]),
        300_000,
    ),
    _twice_as_fast(
        "native-strings",
        "String functors are at least twice as fast in machine code as in Python",
        _counted("labels", workloads.labels, lambda n: n),
        800_000,
    ),
    _twice_as_fast(
        "native-eqrel",
        "A derived eqrel is at least twice as fast in machine code as in Python",
        _counted("computed links", workloads.computed_links, lambda n: n),
        120_000,
    ),
    _twice_as_fast(
        "native-types",
        "Records of unsigned numbers and floats are at least twice as fast in machine code as in Python",
        _counted("measurements", workloads.measurements, lambda n: n),
        350_000,
    ),
    _twice_as_fast(
        "native-rounds",
        "Shortest paths by subsumption are at least twice as fast in machine code as in Python",
        _counted("shortest paths", workloads.shortest_paths, lambda n: n),
        25_000,
    ),
)
