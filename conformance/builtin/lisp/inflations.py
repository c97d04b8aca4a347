"""Large Lisp programs, whose result follows from a small one's.

Numbers print with six digits, so a large sum is shown as its difference from the right one.
"""

from collections.abc import Callable
from itertools import pairwise

from twinrun.generators.lisp.features import PREDEFINED, features_of
from twinrun.languages.lisp.reader import parse_case
from twinrun.languages.lisp.syntax import Case, Datum, Form, Text, data, form
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Source
from twinrun.model.inflation import Inflation, Large, Small, require
from twinrun.optimized.lisp import JIT

_FUEL = 50_000_000
_CALLS = 12


def _read(text: str) -> tuple[Datum, ...]:
    return parse_case(Source(text)).forms


def _require_tame(small: Small[Case]) -> None:
    """The builtins mean what they should, and the result is a list that only the last form makes."""
    forms = small.case.forms
    require(
        forms
        and isinstance(forms[-1], Form)
        and forms[-1].items[0] == "list"
        and small.outcome.value != "nil"
    )
    require(features_of(small.case).isdisjoint(("rebound-builtins", "undefined")))
    small.run(small.case, 60)


def _around(small: Small[Case], before: str, after: str, printed: str) -> Large[Case]:
    """`before` goes somewhere among the case's forms. `after` has its result in `big-own`, and gives a list
    of that and of what is `printed`."""
    *forms, last = small.case.forms
    cut = small.choices.between(0, len(forms))
    case = Case((*forms[:cut], *_read(before), *forms[cut:], form("set", "big-own", last), *_read(after)))
    return Large(
        case, Outcome("ok", f"({small.outcome.value} {printed})", output=small.outcome.output), _FUEL
    )


def _loop(passes: int, body: str) -> str:
    return f"(let (big-i 0) (while (< big-i {passes}) {body} (set big-i (+ big-i 1))))"


def _live_data(small: Small[Case], links: list[tuple[str, str, str]], garbage: int) -> Large[Case]:
    """A chain outlives the program and much garbage, and then gives back the number in each link."""
    _require_tame(small)
    (link, number, rest), n = small.choices.pick(links), small.size
    litter = _loop(n, f"(list {'big-i ' * garbage})")
    before = f"(set big-chain nil) (set big-sum 0) {_loop(n, f'(set big-chain {link})')} {litter}"
    walk = f"(while big-chain (set big-sum (+ big-sum {number})) (set big-chain {rest}))"
    return _around(small, before, f"{litter} {walk} (list big-own (- big-sum {n * (n - 1) // 2}))", "0")


def _live_pairs(small: Small[Case]) -> Large[Case]:
    links = [
        ("(cons big-i big-chain)", "(car big-chain)", "(cdr big-chain)"),
        ("(cons big-chain big-i)", "(cdr big-chain)", "(car big-chain)"),
        ("(cons (list big-i) big-chain)", "(car (car big-chain))", "(cdr big-chain)"),
        ("(cons big-chain (list big-i))", "(car (cdr big-chain))", "(car big-chain)"),
    ]
    return _live_data(small, links, 8)


def _live_closures(small: Small[Case]) -> Large[Case]:
    closure = "(let (big-k (list big-i) big-r big-chain) (fn (big-w) (cond (big-w (car big-k)) (#t big-r))))"
    return _live_data(small, [(closure, "(big-chain 1)", "(big-chain nil)")], 16)


def _recursion(small: Small[Case]) -> Large[Case]:
    """Each call holds a pair and a pending operand. The deepest may fall back, or make garbage."""
    _require_tame(small)
    n, bottom = (
        small.size,
        small.choices.pick(("", "(fn () 1)", "(type 1)", _loop(4 * small.size, "(list 1 2 3 4 5 6 7 8 9)"))),
    )
    down = f"""(set big-down (fn (big-k big-v) (cond
        ((< big-k 1) {bottom} (set big-kept big-v) 0)
        (#t (let (big-held (list big-k)) (+ big-k (+ (big-down (- big-k 1) big-v) (car big-held))))))))"""
    before = f"(set big-kept nil) {down}"
    return _around(
        small, before, f"(set big-sum (big-down {n} big-own)) (list big-kept (- big-sum {n * (n + 1)}))", "0"
    )


def _long_data(small: Small[Case]) -> Large[Case]:
    """Lists of distinct atoms are read, copied, compared, spread and printed."""
    _require_tame(small)
    kind = small.choices.pick(("{}", "big{}", '"{}"'))
    items = " ".join([kind.format(i) for i in range(small.size)])
    before = f"(set big-list '({items} 0)) (set big-zero 0)"
    after = f"""(list big-own (cond ((= big-list `({items} ,big-zero)) 1)) (= big-list '({items} 1))
        (apply (fn (big-first . big-rest) (cons big-first big-rest)) big-list))"""
    return _around(small, before, after, f"1 nil ({items.replace(chr(34), '')} 0)")


def _hot(small: Small[Case], definitions: str, body: str, value: Callable[[int], int]) -> Large[Case]:
    """`body` makes `value` of the number `big-x`, and stores `big-v` in `big-kept` on its way."""
    _require_tame(small)
    heat = _loop(_CALLS, "(set big-sum (+ big-sum (big-f big-i nil)))")
    before = f"(set big-kept 0) (set big-sum 0) {definitions} (set big-f (fn (big-x big-v) {body})) {heat}"
    total = sum(map(value, range(_CALLS))) + value(7)
    return _around(
        small, before, f"(set big-sum (+ big-sum (big-f 7 big-own))) (list big-kept (- big-sum {total}))", "0"
    )


def _arguments(small: Small[Case]) -> Large[Case]:
    n, shape = small.size, small.choices.below(3)
    names = [f"big-a{i}" for i in range(n)]
    operands = " ".join([f"(+ big-x {i})" if i % 16 == 0 or i == n - 1 else str(i) for i in range(n)])
    seen = sorted({0, n // 2, max(0, n - 2), n - 1})
    steps = " ".join([f"(set big-s (+ (* 2 big-s) {names[i]}))" for i in seen])
    last = (". big-b", "(car big-b)") if shape == 1 else ("big-b", "big-b")
    body = f"(set big-kept {last[1]}) (let (big-s 0) {steps} big-s)"
    callee = f"(set big-g (fn ({' '.join(names)} {last[0]}) {body}))"
    call = f"(apply big-g (list {operands} big-v))" if shape == 2 else f"(big-g {operands} big-v)"

    def value(x: int) -> int:
        return sum([(i + x * (i % 16 == 0 or i == n - 1)) << place for place, i in enumerate(seen[::-1])])

    return _hot(small, callee, call, value)


def _variables(small: Small[Case]) -> Large[Case]:
    """Locals or globals, each made from the one before. All are live across what may be a fall-back."""
    n, is_local, pause = small.size, small.choices.chance(0.6), small.choices.pick(("", "(type 1)"))
    names = ["big-x", *[f"big-a{i}" for i in range(n)]]
    links = [f"{after} (+ {before} 1)" for before, after in pairwise(names)]
    end = (
        f"(set big-kept big-v) (cond ((= big-x 7) {pause})) (+ {names[-1]} (+ {names[(n + 1) // 2]} big-a0))"
    )
    definitions = "" if is_local else " ".join([f"(set {name} 0)" for name in names[1:]])
    body = (
        f"(let ({' '.join(links)}) {end})"
        if is_local
        else " ".join([f"(set {link})" for link in links]) + end
    )
    return _hot(small, definitions, body, lambda x: 3 * x + n + (n + 1) // 2 + 1)


def _nesting(small: Small[Case]) -> Large[Case]:
    wrappers = [
        "(+ 1 {})",
        "(- {} -1)",
        "(let (big-x (+ big-x 1)) {})",
        "(cond ((< big-x 0) 0) (#t (+ 1 {})))",
    ]
    used = small.choices.pick([wrappers, wrappers, *[[wrapper] for wrapper in wrappers[:3]]])
    body = "(let () (set big-kept big-v) big-x)"
    for _ in range(small.size):
        body = small.choices.pick(used).format(body)
    return _hot(small, "", body, lambda x: x + small.size)


def _clauses(small: Small[Case]) -> Large[Case]:
    """The calls take the last clauses of a `cond`, and none."""
    n = small.size
    clauses = " ".join([f"((= big-x {n - 1 - i}) {i})" for i in range(n)])
    return _hot(small, "", f"(set big-kept big-v) (cond {clauses} (#t -1))", lambda x: max(-1, n - 1 - x))


def _functions(small: Small[Case]) -> Large[Case]:
    """Each calls the one before, by its name or through a macro."""
    n, through = small.size, small.choices.pick(("", "", "big-call"))
    lines = ["(set big-call (macro big-form big-form))"] * bool(through)
    lines.append("(set big-g0 (fn (big-x big-v) (set big-kept big-v) big-x))")
    lines += [
        f"(set big-g{i + 1} (fn (big-x big-v) (+ 1 ({through} big-g{i} big-x big-v))))" for i in range(n)
    ]
    return _hot(small, " ".join(lines), f"(big-g{n} big-x big-v)", lambda x: x + n)


def _callees(small: Small[Case]) -> Large[Case]:
    """One place calls many functions: those of a list, or each in turn under one name."""
    n, by_name = small.size, small.choices.chance(0.5)
    functions = " ".join([f"(fn (big-y) (+ big-y {i}))" for i in range(n)])
    definitions = f"(set big-all (list {functions})) (set big-g nil) (set big-use (fn (big-y) (big-g big-y)))"
    call = (
        "(set big-g (car big-l)) (set big-x (big-use big-x))"
        if by_name
        else "(set big-x ((car big-l) big-x))"
    )
    body = f"(set big-kept big-v) (let (big-l big-all) (while big-l {call} (set big-l (cdr big-l)))) big-x"
    return _hot(small, definitions, body, lambda x: x + n * (n - 1) // 2)


def _iterations(small: Small[Case]) -> Large[Case]:
    """One of the case's own results is computed over and over. The reference runs that."""
    forms = list(small.case.forms)
    places = [i for i, each in enumerate(forms) if isinstance(each, Form) and each.items[:2] == ("set", "r1")]
    require(places and features_of(small.case).isdisjoint(("rebound-builtins", "undefined")))
    small.run(small.case, 20)
    loop = form("while", *_read(f"(< big-i {small.size}) (set big-i (+ big-i 1))"), forms[places[0]])
    forms[places[0] : places[0] + 1] = [*_read("(set r1 nil)"), form("let", form("big-i", 0.0), loop)]
    fuel = 20 + 10 * small.size
    return Large(case := Case(tuple(forms)), small.run(case, fuel), fuel)


def _with_atoms(small: Small[Case], change: Callable[[Datum], Datum]) -> Large[Case]:
    """The program keeps its size, so the reference runs it."""

    def changed(datum: Datum) -> Datum:
        return (
            Form(tuple(map(changed, datum.items)), changed(datum.tail))
            if isinstance(datum, Form)
            else change(datum)
        )

    return Large(case := Case(tuple(map(changed, small.case.forms))), small.run(case))


def _long_text(small: Small[Case]) -> Large[Case]:
    prefix, texts = "n" * small.size, {datum for datum in data(small.case.forms) if isinstance(datum, Text)}
    require(small.choices.chance(0.4) or len(texts) > 1)

    def longer(atom: Datum) -> Datum:
        if isinstance(atom, str) and atom not in PREDEFINED and atom != "argv":
            return f"{prefix}-{atom}"
        return Text(prefix + atom.value) if isinstance(atom, Text) else atom

    return _with_atoms(small, longer)


def _big_numbers(small: Small[Case]) -> Large[Case]:
    edge = 2.0 ** min(small.size, 1023)

    def moved(atom: Datum) -> Datum:
        is_moved = isinstance(atom, float) and abs(atom) < 1e300 and small.choices.chance(0.4)
        return (
            atom + small.choices.pick((edge, edge - 2, -edge))
            if isinstance(atom, float) and is_moved
            else atom
        )

    large = _with_atoms(small, moved)
    require(large.expected.value != small.outcome.value)
    return large


INFLATIONS = (
    Inflation(
        "live-pairs",
        "pairs in a chain that outlives much garbage",
        _live_pairs,
        100_000,
        cheap=40,
        crosses={"the heap's first size": 65_536},
        fires=["collection", "hot-loops"],
    ),
    Inflation(
        "live-closures",
        "closures in a chain that outlives much garbage",
        _live_closures,
        20_000,
        repeats=2,
        cheap=20,
        crosses={"the number of closures that starts a collection": 20_000},
        fires=["collection"],
    ),
    Inflation(
        "recursion",
        "calls under way at once",
        _recursion,
        10_000,
        repeats=3,
        cheap=20,
        crosses={"the slots that a fall-back saves at once": 8192},
        fires=["jit"],
    ),
    Inflation("long-data", "atoms in a list", _long_data, 10_000, cheap=40),
    Inflation(
        "arguments", "arguments of a call", _arguments, 256, cheap=12, tier=JIT, crosses={"250 operands": 250}
    ),
    Inflation("variables", "variables of a function", _variables, 256, cheap=12, tier=JIT),
    Inflation(
        "nesting", "forms around a form", _nesting, 220, cheap=12, tier=JIT, crosses={"200 nested forms": 200}
    ),
    Inflation(
        "clauses", "clauses of a cond", _clauses, 512, cheap=12, tier=JIT, crosses={"2,000 expressions": 500}
    ),
    Inflation("functions", "functions that each call the one before", _functions, 64, cheap=9, tier=JIT),
    Inflation(
        "callees",
        "functions that one place calls",
        _callees,
        32,
        cheap=9,
        tier=JIT,
        crosses={"three guesses at a callee, and six versions of a function": 6},
    ),
    Inflation("iterations", "passes of a loop around a form", _iterations, 512, repeats=4, cheap=20),
    Inflation("long-text", "more letters in each name and string", _long_text, 10_000, repeats=6, cheap=70),
    Inflation(
        "big-numbers",
        "bits in the numbers",
        _big_numbers,
        64,
        repeats=5,
        magnitudes=(16, 31, 32, 48, 53, 63) * 3,
    ),
)
