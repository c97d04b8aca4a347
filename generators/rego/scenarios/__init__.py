"""Groups of rules that must work together to put an optimization to the test, which chance seldom arranges.

Each is written as text, with its parts drawn at random. `$p` is the rule that shows the result, and `$q`,
`$f` and `$g` are its helpers.
"""

from functools import lru_cache
from string import Template

from twinrun.generators.rego.bodies import Bodies
from twinrun.generators.rego.scenarios.caches import Caches
from twinrun.generators.rego.scenarios.failures import Failures
from twinrun.generators.rego.scenarios.matching import Matching
from twinrun.generators.rego.scenarios.stored import Stored
from twinrun.generators.rego.scenarios.writer import needed
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.parser import parse_modules
from twinrun.languages.source import Source


def scenario(make: Bodies, name: str) -> list[s.Rule]:
    """Empty if the features allow none."""
    caches, failures, matching, stored = Caches(make), Failures(make), Matching(make), Stored(make)
    scenarios = [
        ("functions", 3, caches.repeated_calls),
        ("functions with", 8, caches.replacement),
        ("with", 4, caches.changed_input),
        ("iteration", 3, matching.test_as_value),
        ("partial-objects dotted-heads", 8, failures.overlapping_heads),
        ("functions iteration", 8, failures.skippable_error),
        ("data", 6, stored.numeral_steps),
        ("data", 10, stored.half_known),
        ("iteration comprehensions", 3, caches.changing_source),
        ("iteration partial-sets", 4, matching.allow_list),
        ("unification", 3, matching.patterns),
        ("data iteration collections partial-sets", 1, stored.long_loop),
        ("functions iteration", 10, failures.late_error),
        ("functions", 4, failures.equated_error),
        ("iteration partial-sets", 10, matching.steps_after_a_loop),
    ]
    options = [(weight, write) for features, weight, write in scenarios if needed(features) <= make.features]
    if not options:
        return []
    return [rule for text in make.choices.weighted(options)() for rule in _parsed(text, name)]


@lru_cache(maxsize=8192)
def _parsed(text: str, name: str) -> tuple[s.Rule, ...]:
    named = Template(text).substitute(p=name, q=f"{name}1", f=f"{name}2", g=f"{name}3")
    return parse_modules(Source(f"package t\n{named}"))[0].rules
