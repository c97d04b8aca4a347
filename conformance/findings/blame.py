"""Finds the smallest set of switches whose removal makes a fault vanish."""

from itertools import combinations

from twinrun.oracle.oracle import Fault, Oracle


def blame(oracle: Oracle, fault: Fault) -> list[str]:
    switches = [switch for switch in oracle.engine.switches if switch not in oracle.without]

    def cures(off: list[str] | tuple[str, ...]) -> bool:
        return oracle.also_without(off).is_right_on(fault)

    # Each miss on a hang costs a time limit, so first see whether any switch is to blame.
    if not switches or fault.expected.status == "crash" or (fault.hangs and not cures(switches)):
        return []
    if singles := [switch for switch in switches if cures([switch])]:
        return [_most_responsible(oracle, fault, switches, singles)]
    if not cures(switches):
        return []
    needed = switches
    for switch in reversed(switches):
        if cures(rest := [other for other in needed if other != switch]):
            needed = rest
    # That set is minimal, but a smaller one may lie elsewhere.
    for count in range(2, 0 if fault.hangs else min(len(needed), 4)):
        if smaller := next(filter(cures, combinations(switches, count)), None):
            return list(smaller)
    return needed


def _most_responsible(oracle: Oracle, fault: Fault, switches: list[str], singles: list[str]) -> str:
    """Of several that each cure it, one that goes wrong all alone: the others only lead the case to it."""
    for switch in singles if len(singles) > 1 else ():
        if not oracle.also_without(other for other in switches if other != switch).is_right_on(fault):
            return switch
    return singles[0]
