"""How fast Lisp is claimed to be. A repeated run finds its machine code compiled already.

Work is the number of calls, macro uses and passes that the interpreter runs, plus a charge for each crossing
into or out of machine code.
"""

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
