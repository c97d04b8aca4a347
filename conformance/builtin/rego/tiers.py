"""The settings of the optimized engine that `check` and `fuzz` run beside its own."""

from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.rego.syntax import Case
from twinrun.model.language import Tier
from twinrun.optimized.rego import DIRECT, PLAIN, SPECIALIZED, engine

_RESIDUAL = "residual"

TIERS = (
    Tier(
        _RESIDUAL,
        "the residual policy is checked and run in place of the original",
        every=3,
        campaign_every=32,
    ),
    Tier(SPECIALIZED, "even a policy without stored data is partially evaluated", every=4, campaign_every=8),
    Tier(
        DIRECT,
        "no policy is partially evaluated, so stored data is read during the decision",
        every=4,
        campaign_every=8,
    ),
    Tier(
        PLAIN,
        "every switch is off, which tests the code that blame relies on",
        every=8,
        campaign_every=32,
        slow=True,
    ),
)


def evaluate(case: Case, context: Context) -> Outcome:
    if context.tier == _RESIDUAL and context.enabled("partial-evaluation"):
        from twinrun.optimized.rego.residual import residual

        case = residual(case, context)
    return engine.evaluate(case, context)
