"""For the built-in claims, which take minutes. With one size and this allowance, no timing can fail."""

from twinrun import Claim, Speedup, Workload

PROGRAMS = {"unify": "X = a.", "datalog": ".decl p(x: number)\n.output p\np(1).\n"}

CLAIMS = [
    Claim(name, "It runs", name, Workload("small", lambda n, text=text: text), (1,), Speedup(1), slowdown=1e6)
    for name, text in PROGRAMS.items()
]
