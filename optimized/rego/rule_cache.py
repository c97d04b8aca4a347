"""Remembers the values of rules and of function calls.

Both depend only on their arguments and on the world, and each world has a memo of its own. Arguments that
are equal can still be told apart, as 1 and 1.0 can by `sprintf`, so most are keyed by their identity.
"""

from collections.abc import Callable
from typing import TypeAlias

from twinrun.languages.rego.values import MaybeValue, Value
from twinrun.optimized.rego.world import World

Procedure: TypeAlias = Callable[[tuple[Value, ...], World], MaybeValue]


def cached(compute: Procedure) -> Procedure:
    def recall(args: tuple[Value, ...], world: World) -> MaybeValue:
        key = (compute, *[arg if type(arg) in (str, int) else (id(arg),) for arg in args])
        memo = world.memo
        if key in memo:
            world.context.fire("rule-cache")
        else:
            # The arguments are kept alive, so that nothing else takes their identity.
            memo[key] = compute(args, world), args
        value: MaybeValue = memo[key][0]
        return value

    return recall
