"""Bindings that differ only in what nothing reads any more lead to the same rows, so one of them is enough.

That holds as long as the rest of the plan reads only finished relations. It is tried where the first atom has
been read, as in `sale(x, _), n = count : sale(x, _)`, and given up while running if few bindings repeat.
"""

from collections.abc import Callable, Container, Sequence

from twinrun.languages.datalog.syntax import Comparison
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.maps import Map, MapHeader
from twinrun.optimized.datalog.planner import inputs_of
from twinrun.optimized.datalog.plans import Assign, Fold, Plan, Scan, all_steps
from twinrun.optimized.datalog.rules import variables_of


def find(plan: Plan, growing: Container[str], arity: Callable[[str], int]) -> tuple[int, list[str]] | None:
    """The number of steps after which bindings may repeat, and the variables that are still needed there."""
    steps = plan.steps
    if not steps or not isinstance(lead := steps[0], Scan) or lead.passes != "each":
        return None
    place, bound = 1, list(lead.binds)
    while place < len(steps) and isinstance(step := steps[place], Assign | Comparison):
        bound += [step.variable] if isinstance(step, Assign) else []
        place += 1
    rest = list(all_steps(steps[place:]))
    if any([isinstance(step, Scan) and step.relation in growing for step in rest]):
        return None
    if not any(
        [
            isinstance(step, Fold) or (isinstance(step, Scan) and step.binds and step.passes == "each")
            for step in rest
        ]
    ):
        return None
    needed = {*variables_of(plan.clause.head.args), *[name for step in rest for name in inputs_of(step)]}
    live = [name for name in bound if name in needed]
    drops = len(live) < len(bound) or len(lead.binds) + len(lead.key) + len(lead.tests) < arity(lead.relation)
    return (place, live) if live and drops else None


def emit_skip(f: Function, seen: Map, key: Sequence[str], trial: int, repeated: str) -> None:
    """Jumps if the key has been seen. It stops at `trial` keys, and two more for each repeat."""
    header = seen.header.pointer
    keys, repeats = MapHeader.get(f, header, "keys"), MapHeader.get(f, header, "repeats")
    most = f.let(f"add i64 {f.let(f'shl i64 {repeats}, 1')}, {trial}")
    with f.when(f.let(f"icmp slt i64 {keys}, {most}")):
        is_new = seen.layout.emit_claim(f, header, key)[1]
        with f.when(f.let(f"xor i1 {is_new}, true"), then=repeated):
            f.increase(MapHeader.at(f, header, "repeats"))
