"""Switch `narrow-seeds`: seeds a helper from one literal of the rule, instead of from all that came before.

The helper is then asked about more values than the rule will look up, which changes none of the answers
that it does look up. In return the rule's other variables are not carried along, and a `not` whose values
come from outside the recursion stays outside it.
"""

from collections.abc import Sequence

from twinrun.optimized.mirrorql.rules import Rules
from twinrun.optimized.mirrorql.steps import (
    Assign,
    Enumerate,
    Length,
    Literal,
    Missing,
    Needed,
    Scan,
    Union,
    variables_of,
)


def narrow_seed(
    step: Union | Missing | Length, body: Sequence[Literal], needed: Needed, rules: Rules
) -> Literal | None:
    # A range can be huge for a value that the rest of the body would have ruled out.
    if len(body) < 2 or (not isinstance(step, Length) and step.enumerates):
        return None
    sources = [
        literal for literal in body if _is_source(literal) and step.reads <= literal.reads | literal.writes
    ]
    if not sources:
        return None
    if isinstance(step, Missing) and rules.is_recursive(body):
        return next((source for source in reversed(sources) if not rules.is_recursive([source])), None)
    source = min(sources, key=lambda literal: len(literal.reads | literal.writes))
    carried = list(filter(needed, variables_of(body)))
    return source if len(carried) > len(source.reads | source.writes) else None


def _is_source(literal: Literal) -> bool:
    return isinstance(literal, Scan) or (isinstance(literal, Enumerate | Assign) and not literal.reads)
