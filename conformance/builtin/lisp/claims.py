"""How fast Lisp is claimed to be. A repeated run finds its machine code compiled already.

Work is the number of calls, macro uses and passes that the interpreter runs, plus a charge for each crossing
into or out of machine code.
"""

from collections.abc import Callable

from twinrun.generators.lisp import workloads
from twinrun.model.claim import Claim, Growth, Speedup, Workload

_INTERPRETER = "optimized@interpreter"


def _fibonacci(n: int) -> int:
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b
    return a


_FIB = Workload("fib", workloads.fib, lambda n, printed: printed == f"{_fibonacci(n):g}")
_LOOP = Workload("numeric loop", workloads.numeric_loop, lambda n, printed: printed == f"{n * (n - 1) / 4:g}")
_LISTS = Workload("list sums", workloads.list_sums, lambda n, printed: printed == f"{500_500 * n:g}")
_PAIRS = Workload("short-lived pairs", workloads.short_lived_pairs, lambda n, printed: printed == f"{n:g}")
_MACROS = Workload("loop of macros", workloads.macro_loop, lambda n, printed: printed == f"{n // 2:g}")

_CLOSURES = Workload(
    "short-lived closures", workloads.short_lived_closures, lambda n, printed: printed == f"{n:g}"
)


def _stays_native(switch: str, what: str, name: str, build: Callable[[int], str]) -> Claim:
    """For a loop that counts to n, and would fall back in every pass without the switch."""
    return Claim(
        f"lisp-{switch}",
        f"{what} in machine code makes a loop of them at least 5 times as fast",
        "lisp",
        Workload(name, build, lambda n, printed: printed == f"{n:g}"),
        sizes=(30_000, 60_000, 120_000),
        bound=Speedup(5, over="optimized", without=(switch,)),
        quick=(10_000, 20_000, 40_000),
    )


CLAIMS = (
    Claim(
        "lisp-interpreter",
        "The interpreter tier alone runs fib at least twice as fast as the reference",
        "lisp",
        _FIB,
        sizes=(15, 17, 19),
        bound=Speedup(2),
        engine=_INTERPRETER,
        metrics=("time",),
    ),
    Claim(
        "lisp-jit-over-reference",
        "With the JIT, fib runs at least 10 times as fast as on the reference",
        "lisp",
        _FIB,
        sizes=(18, 20, 22),
        bound=Speedup(10),
        metrics=("time",),
    ),
    Claim(
        "lisp-jit-over-interpreter",
        "With the JIT, fib runs at least 5 times as fast as in the interpreter tier",
        "lisp",
        _FIB,
        sizes=(22, 24, 26),
        bound=Speedup(5, over=_INTERPRETER),
        quick=(19, 20, 21),
    ),
    Claim(
        "lisp-hot-loops",
        "Entering machine code in the middle of a loop makes it at least 10 times as fast",
        "lisp",
        _LOOP,
        sizes=(75_000, 150_000, 300_000),
        bound=Speedup(10, over="optimized", without=("hot-loops",)),
        quick=(10_000, 20_000, 40_000),
    ),
    Claim(
        "lisp-native-pairs",
        "Pairs in machine code make building and summing lists at least 5 times as fast",
        "lisp",
        _LISTS,
        sizes=(40, 80, 160),
        bound=Speedup(5, over="optimized", without=("native-pairs",)),
        quick=(10, 20, 40),
    ),
    Claim(
        "lisp-macro-caching",
        "Keeping expansions makes a loop written with macros at least 5 times as fast",
        "lisp",
        _MACROS,
        sizes=(2_500, 5_000, 10_000),
        bound=Speedup(5, over="optimized", without=("macro-caching",)),
        metrics=("time",),
    ),
    _stays_native("native-closures", "Making closures", _CLOSURES.name, workloads.short_lived_closures),
    _stays_native("computed-calls", "Calling computed functions", "computed calls", workloads.computed_calls),
    _stays_native("native-apply", "Running uses of apply", "applications", workloads.applications),
    _stays_native("native-quasiquote", "Filling in quasiquotes", "quasiquotes", workloads.quasiquotes),
    _stays_native(
        "native-builtins", "Testing types and lists", "structural tests", workloads.structural_tests
    ),
    Claim(
        "lisp-call-guessing",
        "Guessing a function that is passed in makes a loop that calls it at least 1.5 times as fast",
        "lisp",
        Workload(
            "passed function", workloads.passed_function, lambda n, printed: printed == f"{n * (n - 1):g}"
        ),
        sizes=(10_000_000, 20_000_000, 40_000_000),
        bound=Speedup(1.5, over="optimized", without=("call-guessing",)),
        metrics=("time",),
    ),
    Claim(
        "lisp-unboxed-numbers",
        "Testing chains of arithmetic once makes a loop of polynomials at least 1.3 times as fast",
        "lisp",
        Workload("polynomials", workloads.polynomials, lambda n, printed: printed == f"{n:g}"),
        sizes=(5_000_000, 10_000_000, 20_000_000),
        bound=Speedup(1.3, over="optimized", without=("unboxed-numbers",)),
        metrics=("time",),
    ),
    Claim(
        "lisp-leaf-inlining",
        "Inlining short closures makes a loop of nested calls at least 1.15 times as fast",
        "lisp",
        Workload("nested calls", workloads.nested_calls, lambda n, printed: printed == f"{n:g}"),
        sizes=(5_000_000, 10_000_000, 20_000_000),
        bound=Speedup(1.15, over="optimized", without=("leaf-inlining",)),
        metrics=("time",),
    ),
    Claim(
        "lisp-closure-memory",
        "Short-lived closures take constant memory",
        "lisp",
        _CLOSURES,
        sizes=(5_000_000, 10_000_000, 20_000_000, 50_000_000),
        bound=Growth(0),
        metrics=("memory",),
    ),
    Claim(
        "lisp-allocation",
        "Making and reclaiming short-lived pairs takes linear time",
        "lisp",
        _PAIRS,
        sizes=(5_000_000, 10_000_000, 20_000_000, 40_000_000),
        bound=Growth(1),
        metrics=("time",),
    ),
)
