"""Generic join: a variable that several atoms constrain takes its values from the one that offers the fewest.

A value must be in all of them, so it does not matter which is listed and which are asked. Choosing anew for
each binding bounds the triangles of n edges by n^1.5 steps, where any fixed order takes n² around a hub.
"""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass

from twinrun.languages.datalog.syntax import Comparison, Term, Variable
from twinrun.optimized.datalog.plans import Scan, Step
from twinrun.optimized.datalog.rules import variables_of


@dataclass(frozen=True, slots=True)
class Side:
    """One atom, as a scan that lists the variable's values and as one that tests a value."""

    candidates: Scan
    test: Scan


@dataclass(frozen=True, slots=True)
class Intersection:
    variable: str
    sides: list[Side]
    filters: list[Step]
    """The other steps that stood between the sides."""


def find(steps: Sequence[Step], is_eqrel: Callable[[str], bool], only_cycles: bool) -> Intersection | None:
    """The one that the steps begin with. Without a cycle, it seldom pays for the indexes that it needs."""
    lead = steps[0]
    if not isinstance(lead, Scan) or lead.passes == "none" or not lead.key or lead.tests:
        return None
    if len(lead.binds) != 1 or lead.passes == "some" or is_eqrel(lead.relation):
        return None
    [(name, column)] = lead.binds.items()
    places = sorted([*zip(lead.columns, lead.key, strict=True), (column, Variable(name))], key=lambda p: p[0])
    found = Intersection(name, [Side(lead, _keyed(lead, places, {}))], [])
    for step in steps[1:]:
        if isinstance(step, Scan) and _only_tests(step):
            side = None if step.passes == "none" or is_eqrel(step.relation) else _side(step, name)
            if side and (not only_cycles or _closes_cycle(side, variables_of(lead.key))):
                found.sides.append(side)
                continue
        elif not isinstance(step, Comparison):
            break
        found.filters.append(step)
    return found if found.sides[1:] else None


def _only_tests(scan: Scan) -> bool:
    return not scan.tests and (scan.passes != "each" or not scan.binds)


def _side(scan: Scan, name: str) -> Side | None:
    places = list(zip(scan.columns, scan.key, strict=True))
    own = [column for column, term in places if variables_of([term]) == [name]]
    others = [place for place in places if place[0] not in own]
    return Side(_keyed(scan, others, {name: own[0]}), scan) if len(own) == 1 and others else None


def _closes_cycle(side: Side, known: Container[str]) -> bool:
    return any([name not in known for name in variables_of(side.candidates.key)])


def _keyed(scan: Scan, places: Sequence[tuple[int, Term]], binds: dict[str, int]) -> Scan:
    return Scan(scan.relation, tuple([c for c, _ in places]), [term for _, term in places], binds, [], "each")
