"""How fast Rego is claimed to be. A warm claim is about a decision, once the policy has been prepared."""

from collections.abc import Callable

from twinrun.generators.rego import workloads
from twinrun.model.claim import Claim, Growth, Saving, Speedup, Workload


def _workload(name: str, build: Callable[[int], str], result: Callable[[int], object]) -> Workload:
    return Workload(name, build, lambda n, answer: answer == {"defined": True, "result": result(n)})


_MANY_RULES = _workload("a rule for each endpoint", workloads.many_rules, lambda n: True)
_WIDE_DATA = _workload("a short key in wide data", workloads.wide_data, lambda n: 7)
_LONG_KEY = _workload("a long key", workloads.long_key, lambda n: 7)
_ROLE_LOOKUP = _workload("role bindings", workloads.role_lookup, lambda n: True)
_JOIN = _workload("the input joined with itself", workloads.input_join, lambda n: n - 1)
_GROUPING = _workload("ports grouped by host", workloads.grouping, lambda n: 4 * n)
_SHARED_RULES = _workload("rules that are read twice", workloads.shared_rules, lambda n: 2**n)

CLAIMS = (
    Claim(
        "rego-rule-index",
        "With the rule index, a decision does not grow with the number of rules",
        "rego",
        _MANY_RULES,
        sizes=(40, 100, 250, 600, 1500),
        bound=Growth(0),
        warm=True,
    ),
    Claim(
        "rego-prepared-decision",
        "On 10,000 rules, a prepared decision is at least 100 times as fast as the reference",
        "rego",
        _MANY_RULES,
        sizes=(10_000,),
        bound=Speedup(100),
        metrics=("time",),
        warm=True,
    ),
    Claim(
        "rego-trie-data",
        "A lookup in the trie of stored data does not grow with the data",
        "rego",
        _WIDE_DATA,
        sizes=(100, 300, 1000, 3000, 10_000),
        bound=Growth(0),
        warm=True,
    ),
    Claim(
        "rego-trie-key",
        "A lookup in the trie of stored data is linear in the length of its key",
        "rego",
        _LONG_KEY,
        sizes=(10, 20, 40, 80, 160),
        bound=Growth(1),
        warm=True,
    ),
    Claim(
        "rego-role-lookup",
        "After partial evaluation, a role lookup does not grow with the data",
        "rego",
        _ROLE_LOOKUP,
        sizes=(40, 100, 250, 600, 1500),
        bound=Growth(0),
        warm=True,
    ),
    Claim(
        "rego-always-linear",
        "Partial evaluation always makes a query O(|input|)",
        "rego",
        _JOIN,
        sizes=(20, 40, 80, 160),
        bound=Growth(1),
        expected="refuted",
        warm=True,
    ),
    Claim(
        "rego-comprehension-index",
        "The comprehension index saves a factor of n in grouping n rows",
        "rego",
        _GROUPING,
        sizes=(40, 80, 160, 320),
        bound=Saving(1, over="optimized", without=("comprehension-index",)),
        warm=True,
    ),
    Claim(
        "rego-rule-cache",
        "With cached rule values, a chain of rules that are each read twice takes linear time",
        "rego",
        _SHARED_RULES,
        sizes=(50, 100, 200, 400, 800),
        bound=Growth(1),
        warm=True,
    ),
)
