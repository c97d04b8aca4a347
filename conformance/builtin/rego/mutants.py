"""Bugs that are planted in the optimized engine, to measure how soon generated cases catch them."""

from twinrun.builtin.rego.shared_mutants import SHARED_MUTANTS
from twinrun.model.mutant import Mutant

_PACKAGE = "twinrun.optimized.rego"


def _case(*rules: str, given: str = "{}", data: str = "{}") -> str:
    return f"# input: {given}\n# data: {data}\npackage t\n\n" + "\n".join(rules) + "\n"


_STORED = '{"n": 1}'
"""Any stored data turns partial evaluation on."""

MUTANTS = (
    Mutant(
        "rego-index-call-as-condition",
        "an `in` that is used for its value is indexed as a condition",
        f"{_PACKAGE}.rule_index",
        old="statement.function == MEMBER and statement.result is None",
        new="statement.function == MEMBER",
        witness=_case("p if { x := input.n in [1, 2] }", "p if input.n == 4", given='{"n": 3}'),
        culprit="rule-index",
    ),
    Mutant(
        "rego-index-wildcard-scalars",
        "`_` in an indexed array pattern matches only scalars",
        f"{_PACKAGE}.rule_index",
        old="                    value = item(value, key)\n",
        new="                    parts = value if type(value) is tuple and value is not roots else ()\n"
        "                    flat = all(type(x) is str or not isinstance(x, Collection) for x in parts)\n"
        "                    value = item(value, key) if flat else UNDEFINED\n",
        witness=_case("p if input.a = [_, 1]", "p if input.a = [2, 2]", given='{"a": [[0], 1]}'),
        culprit="rule-index",
    ),
    Mutant(
        "rego-index-skips-else",
        "a rule whose test fails is skipped along with its `else`",
        f"{_PACKAGE}.rule_index",
        old="({}, []) if rule.otherwise else _tests(rule)",
        new="_tests(rule)",
        witness=_case("p := 1 if input.n == 1 else := 2", "p := 1 if input.n == 2", given='{"n": 3}'),
        culprit="rule-index",
    ),
    Mutant(
        "rego-index-through-with",
        "a test under `with` is indexed on the input as it was before",
        f"{_PACKAGE}.rule_index",
        old="for statement in rule.body:",
        new="for statement in [x for y in rule.body for x in (y.body if isinstance(y, core.With) else [y])]:",
        witness=_case("p if input.n == 1 with input.n as 1", "p if input.n == 2", given='{"n": 3}'),
        culprit="rule-index",
    ),
    Mutant(
        "rego-groups-ignore-captured",
        "a comprehension's groups are kept though a captured variable has changed",
        f"{_PACKAGE}.comprehension_index",
        old="groups is None or not all(map(is_, captured, built_for))",
        new="groups is None",
        witness=_case(
            "p contains ys if { some xs in input; k := 1; ys := [i | xs[i] == k] }", given="[[1, 0], [0, 1]]"
        ),
        culprit="comprehension-index",
    ),
    Mutant(
        "rego-groups-keep-last",
        "a group keeps only its last solution",
        f"{_PACKAGE}.comprehension_index",
        old="groups.setdefault(row[0], []).append(row)",
        new="groups[row[0]] = [row]",
        witness=_case("p := ys if { k := 1; ys := [i | input[i] == k] }", given="[1, 1]"),
        culprit="comprehension-index",
    ),
    Mutant(
        "rego-cache-crosses-with",
        "cached rule values are still used under `with input`",
        f"{_PACKAGE}.world",
        old="given, self.data, self.replaced, self.mocks)",
        new="given, self.data, self.replaced, self.mocks, self.memo)",
        witness=_case(
            "q := input.n", "p := [a, b] if { b := q; a := q with input.n as 5 }", given='{"n": 1}'
        ),
        culprit="rule-cache",
    ),
    Mutant(
        "rego-cache-first-argument",
        "a function's cache is keyed by its first argument alone",
        f"{_PACKAGE}.rule_cache",
        old="for arg in args]",
        new="for arg in args[:1]]",
        witness=_case("f(x, y) := y", "p := [f(1, 2), f(1, 3)]"),
        culprit="rule-cache",
    ),
    Mutant(
        "rego-exit-hides-conflict",
        "definitions with different constant values stop at the first that holds",
        f"{_PACKAGE}.early_exit",
        old="has_constant_head(branch) and branch.value == branches[0].value",
        new="has_constant_head(branch)",
        witness=_case("p := 1", "p := 2"),
        culprit="early-exit",
    ),
    Mutant(
        "rego-exit-ignores-keys",
        "a partial object with a constant value stops at its first key",
        f"{_PACKAGE}.early_exit",
        old="not rule.keys and isinstance(rule.value, core.Const)",
        new="isinstance(rule.value, core.Const)",
        witness=_case("p[k] := 1 if some k in input", given='["a", "b"]'),
        culprit="early-exit",
    ),
    Mutant(
        "rego-exit-from-a-set",
        "a partial set with a constant member stops at its first solution, and misses a later conflict",
        f"{_PACKAGE}.early_exit",
        old="not rule.contains and ",
        new="",
        witness=_case("f(x) := y if some y in [x, 1]", "p contains 0 if { some x in [1, 2]; f(x) }"),
        culprit="early-exit",
    ),
    Mutant(
        "rego-negative-index",
        "a negative index counts from the end of an array",
        f"{_PACKAGE}.hash_lookup",
        old="0 <= key < len(collection)",
        new="-len(collection) <= key < len(collection)",
        witness=_case("p := input[-1]", given="[1, 2]"),
        culprit="hash-lookup",
    ),
    Mutant(
        "rego-inlining-loses-definedness",
        "inlining drops a lookup whose value is not used, and the check that it is defined",
        f"{_PACKAGE}.inlining",
        old="*copied(rule.body),",
        new="*copied([x for n, x in enumerate(rule.body)"
        " if not (isinstance(x, core.Lookup) and isinstance(x.result, core.Bind))"
        " or x.result.name in core.variables(rule.body[n + 1 :], rule.value)[0]]),",
        witness=_case("f(x) if { y := input.missing }", "p if f(1)", data=_STORED),
        culprit="inlining",
    ),
    Mutant(
        "rego-default-dropped",
        "partial evaluation inlines a rule without its default",
        f"{_PACKAGE}.inlining",
        old="node is None or node.default or",
        new="node is None or",
        witness=_case("default q := 0", "q := input.missing", "p := q", data=_STORED),
        culprit="inlining",
    ),
    Mutant(
        "rego-folds-patched-data",
        "stored data is folded although a `with` replaces it",
        f"{_PACKAGE}.binding_times",
        old="self.may_be_patched(statement.path)",
        new="False",
        witness=_case("q := [data.n, input]", "p := x if x := q with data.n as 2", data=_STORED),
        culprit="partial-evaluation",
    ),
    Mutant(
        "rego-unrolls-into-else",
        "a loop in an `else` chain is unrolled, so that its first solution hides the others",
        f"{_PACKAGE}.partial_evaluation",
        old="may_fork=not rule.otherwise",
        new="may_fork=True",
        witness=_case("p := x if { some x in data.a } else := 0", data='{"a": [1, 2]}'),
        culprit="partial-evaluation",
    ),
    Mutant(
        "rego-folded-table-forgets-numerals",
        'a stored table becomes a constant, in which 1 no longer finds the key "1"',
        f"{_PACKAGE}.static_evaluation",
        old="(node is None and not self._is_literal(rows[0][0], rest))",
        new="False",
        witness=_case("p := data.m[input.n]", given='{"n": 1}', data='{"m": {"1": "x"}}'),
        culprit="partial-evaluation",
    ),
    Mutant(
        "rego-remainder-sign",
        "`%` takes the sign of the divisor, as Python's does",
        f"{_PACKAGE}.arithmetic",
        old="return -size if dividend < 0 else size",
        new="return dividend % divisor",
        witness=_case("p := -7 % 3"),
        culprit=None,
    ),
    Mutant(
        "rego-false-fails-binding",
        "binding false fails, as testing it does",
        f"{_PACKAGE}.terms",
        old="return value is not UNDEFINED and then(env, world)",
        new="return value is not UNDEFINED and value is not FALSE and then(env, world)",
        witness=_case("p if { x := false }"),
        culprit=None,
    ),
    *SHARED_MUTANTS,
    Mutant(
        "rego-walk-short-path",
        "`walk` gives a path only from the holder of a value",
        f"{_PACKAGE}.structures",
        old="visit((*path, key), inner)",
        new="visit((key,), inner)",
        witness=_case('p contains path if walk({"a": [1]}, [path, _])'),
        culprit=None,
    ),
    Mutant(
        "rego-filter-array-by-number",
        "JSON paths name an array's items by numbers, and not by numerals",
        f"{_PACKAGE}.structures",
        old="name = str(key) if kind is tuple else key",
        new="name = key",
        witness=_case('p := json.remove({"a": [1]}, ["a/0"])'),
        culprit=None,
    ),
)
