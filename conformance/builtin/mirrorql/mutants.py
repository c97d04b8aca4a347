"""Planted bugs: the mistakes that a compiler from MirrorQL to Datalog invites."""

from twinrun.model.mutant import Mutant


def _mutant(
    name: str, summary: str, module: str, edit: tuple[str, str], witness: str, culprit: str | None
) -> Mutant:
    return Mutant(
        f"mirrorql-{name}", summary, f"twinrun.optimized.mirrorql.{module}", *edit, witness, culprit
    )


_PAIRS = "fn e(a: int, b: int) { a == 0 and b == 1 or a == 1 and b == 2 }\n"

MUTANTS = (
    _mutant(
        "truncating-division",
        "`/` by a variable is Datalog's, which rounds towards zero",
        "division",
        ('op("min", Const(0), signs))', "Const(0))"),
        "[output] fn p(x: int) { let d = 2; x == -1 / d }",
        None,
    ),
    _mutant(
        "negative-constant-divisor",
        "the short form of `/` takes every constant divisor to be positive",
        "division",
        ('remainder if number > 0 else op("-", Const(0), remainder)', "remainder"),
        "[output] fn p(x: int) { x == 1 / -2 }",
        "constant-divisors",
    ),
    _mutant(
        "remainder-overflows",
        "`(a % c + c) % c` is used for divisors so large that the sum wraps",
        "division",
        ('"%" and abs(number) <= _LARGEST_SAFE_TO_DOUBLE', '"%"'),
        "[output] fn p(x: int) { x == 1 % 2147483647 }",
        "constant-divisors",
    ),
    _mutant(
        "descending-range",
        "`range(a, b)` becomes Datalog's, which counts down when a > b",
        "rules",
        ("_term(literal.high), datalog.Constant(1))", "_term(literal.high))"),
        "[output] fn p(x: int) { x in range(1, 0) }",
        None,
    ),
    _mutant(
        "interval-end-wraps",
        "`[a .. b]` becomes `range(a, b + 1)` even for the largest integer",
        "planning",
        (
            "high.value != INT_MAX:\n        high, closed = Const(int(high.value) + 1), False",
            'True:\n        high, closed = op("+", high, Const(1)), False',
        ),
        "[output] fn p(x: int) { x in [2147483647 .. 2147483647] }",
        None,
    ),
    _mutant(
        "subtraction-solved-backwards",
        "`a - x == v` is solved as `x = v - a`",
        "planning",
        ('op("-", value, left) if is_sum else op("-", left, value)', 'op("-", value, left)'),
        "[output] fn p(x: int) { 3 - x == 1 }",
        None,
    ),
    _mutant(
        "postponed-test-forgotten",
        "an `or` that has bound a variable counts as done, though one of its tests is still waiting",
        "planning",
        ("if goal.free <= bound:\n                del", "if taken:\n                del"),
        "[output] fn p(x: int, y: int) { (x == 1 and y > 5 or x == 2) and y == x }",
        None,
    ),
    _mutant(
        "tables-assumed-ascii",
        "only the program's own strings are looked at before `len()` becomes `strlen`",
        "length",
        ("for table in program.tables for row", "for table in () for row"),
        '[input] fn t(s: str);\n[output] fn p(s: str) { t(s) and s.len() == 1 }\n//@ table "t" [["é"]]',
        "ascii-length",
    ),
    _mutant(
        "folding-does-not-wrap",
        "a constant that overflows is clamped instead of wrapped",
        "folding",
        (
            "_INTEGER[term.operator](left, right) & 0xFFFFFFFF",
            "max(-_SIGN_BIT, min(_SIGN_BIT - 1, _INTEGER[term.operator](left, right))) & 0xFFFFFFFF",
        ),
        "[output] fn p(x: int) { x == 2147483647 + 1 }",
        "constant-folding",
    ),
    _mutant(
        "negation-ignores-its-variables",
        "a `not` is pushed past the `exists` inside it",
        "negation_pushing",
        (" or absent.goals[0].free != absent.free:", " or not absent.goals[0].free >= absent.free:"),
        "[output] fn p(x: int) { x in [1, 2] and not exists(|y: int| y == x or y == 1) }",
        "negation-pushing",
    ),
    _mutant(
        "opposite-keeps-equality",
        "`not a <= b` becomes `a >= b`",
        "negation_pushing",
        ("OPPOSITE[operator]", '(OPPOSITE | {"<=": ">="})[operator]'),
        "[output] fn p(x: int) { x == 1 and not x <= 1 }",
        "negation-pushing",
    ),
    _mutant(
        "inlining-leaks-names",
        "after an inlined call, the callee's parameters hide the caller's variables",
        "lowering",
        ("self._scope = outer\n", "self._scope = outer | self._scope\n"),
        "[inline] fn q(x: int) { x == 1 }\n[output] fn p(x: int) { x in [1, 2] and q(1) and x > 1 }",
        "inlining",
    ),
    _mutant(
        "hoisted-without-all-variables",
        "an `or` is hoisted when its branches bind some of its variables",
        "hoisting",
        ("free <= plan.bound", "not free.isdisjoint(plan.bound)"),
        "[output] fn p(x: int, y: int) { (x == 1 or x == 2 and y > 0) and y == 0 }",
        "hoisting",
    ),
    _mutant(
        "branch-loses-its-context",
        "the branches of a final `or` that reads no variable start without the rule so far",
        "emission",
        (
            "start = self._single_atom(body, needed)\n",
            "start = self._single_atom(body if any(map(needed, variables_of(body))) else [], needed)\n",
        ),
        "fn q() { none() }\n[output] fn p(x: int) { q() and (x == 1 or x in range(2, 3)) }",
        "branch-rules",
    ),
    _mutant(
        "projection-drops-tests",
        "the relation that projects a rule's first joins is made of those joins alone",
        "emission",
        (
            'self._context.fire("early-projection")\n',
            'self._context.fire("early-projection")\n'
            "            body = [literal for literal in body if literal.writes]\n",
        ),
        _PAIRS
        + "[output] fn p(d: int) { exists(|a: int, b: int| e(a, b) and a > 5 and e(b, _) and e(d, _)) }",
        "early-projection",
    ),
    _mutant(
        "seed-lacks-a-variable",
        "a helper is seeded from an atom that has only some of the variables that it reads",
        "narrow_seeds",
        ("step.reads <= literal.reads | literal.writes", "step.reads & (literal.reads | literal.writes)"),
        "[output] fn p(x: int, y: int) { x in [0 .. 1] and y in [0 .. 1] and not (x < y and y > 0) }",
        "narrow-seeds",
    ),
    _mutant(
        "count-skips-comparisons",
        "a counted `not` keeps its atoms and loses its comparisons",
        "counted_negation",
        ("tuple(plain))", "tuple([step for step in plain if not isinstance(step, Filter)]))"),
        _PAIRS
        + "[output] fn p(x: int) { x == 0 or p(x - 1) and x < 3 and forall(|y: int| e(y, _), y <= x) }",
        "counted-negation",
    ),
    _mutant(
        "some-branch-fails",
        "within a recursion, `not (A or B)` holds as soon as one branch fails",
        "refutation",
        ("self._add(here.failed, failures)", "[self._add(here.failed, [failure]) for failure in failures]"),
        "[output] fn p(x: int) { x == 0 or p(x - 1) and x < 3 and not (x > 0 and (x == 1 or x > 5)) }",
        None,
    ),
    _mutant(
        "callee-of-callee-dropped",
        "only what an output calls directly counts as needed",
        "compiler",
        ("pending += fresh", "pending += fresh & inlined"),
        "fn r(x: int) { x == 1 }\nfn q(x: int) { r(x) }\n[output] fn p(x: int) { q(x) }",
        "dead-predicates",
    ),
    Mutant(
        "mirrorql-parser-tab-escape",
        "the parser reads \\t as a space",
        "twinrun.languages.mirrorql.parser",
        old='"t": "\\t"}',
        new='"t": " "}',
        witness="// twinrun spelled this (0) from Program([Predicate('p', [], None, "
        "Compare('==', Constant('\\t'), Constant('')), [])], [], None)\n"
        'fn p() { "\\t" == "" }',
        culprit=None,
    ),
    Mutant(
        "mirrorql-checks-minus-binds-nothing",
        "the checks do not let a subtraction bind its operands",
        "twinrun.languages.mirrorql.bodies",
        old='operator in "+-")',
        new='operator == "+")',
        witness="[output] fn p(x: int) { x - 1 == 2 }",
        culprit=None,
    ),
    Mutant(
        "mirrorql-checks-bounds-unneeded",
        "the checks let a range bind without its upper bound",
        "twinrun.languages.mirrorql.bodies",
        old="binds(block, slot, bounds)",
        new="binds(block, slot, bounds[:1])",
        witness="fn p(x: int) { x in [0 .. x] }",
        culprit=None,
    ),
)
