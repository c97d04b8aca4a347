"""Decides when to compile, and enters machine code. Nothing here loads LLVM before there is hot code."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from twinrun.languages.context import AUTO
from twinrun.languages.lisp.limits import MAX_DEPTH
from twinrun.optimized.lisp import GC, HOT, JIT
from twinrun.optimized.lisp.code import IGNORED, Closure, Frame, Site
from twinrun.optimized.lisp.machine import Machine, Passes
from twinrun.optimized.lisp.native import resuming
from twinrun.optimized.lisp.native.runtime import FIRST_SLOT, State
from twinrun.optimized.lisp.shapes import While
from twinrun.optimized.lisp.words import Word

if TYPE_CHECKING:
    from twinrun.optimized.lisp.native.compiler import Unit

    Linked = tuple[Unit, list[Frame], list[Closure]]


class Policy(NamedTuple):
    threshold: int
    """The call or the pass of a loop at which code is compiled."""
    optimize: bool
    thrifty: bool = False
    """Whether code that does too little between entering and leaving is set aside."""


_POLICIES = {
    AUTO: Policy(2_000, optimize=True, thrifty=True),
    JIT: Policy(1, optimize=False),
    HOT: Policy(3, optimize=True),
    GC: Policy(3, optimize=False),
}
_MAX_VERSIONS = 4
_MAX_PARAMETERS = 250
_CROSSING_COST = 4
"""What it takes to enter machine code, or to resume one call, in interpreted calls."""
_MAX_CREDIT = 100_000
_COOLING = 50_000
"""A site that is set aside is compiled afresh after this many calls or passes, which outweigh that."""


class Jit:
    def __init__(self, machine: Machine) -> None:
        self._machine, self._context = machine, machine.context
        self._state: State | None = None
        self.saved = 0
        """How many interpreted calls and passes machine code has spared, less the cost of crossing over."""
        self._policy = _POLICIES.get(machine.context.tier, _POLICIES[AUTO])
        if machine.context.tier in _POLICIES and machine.context.enabled("jit"):
            machine.hot_call = self._policy.threshold
            if machine.context.enabled("hot-loops"):
                machine.hot_loop = self._policy.threshold

    def close(self) -> None:
        if self._state:
            self._state.close()

    def call(self, closure: Closure, frame: Frame) -> Word | None:
        """Runs the body of a call that has been paid for, or gives None."""
        parameters = tuple([name for name in frame if name > IGNORED])
        if len(parameters) > _MAX_PARAMETERS:
            return None
        if not (linked := self._link(closure.template, closure, frame, parameters)):
            return None
        return self._run(closure.template, linked, frame, [frame[name] for name in parameters], paid=1)

    def loop(self, shape: While, frame: Frame, last: Word) -> Passes | None:
        """Runs passes until the loop ends, or to the end of one in which machine code fell back."""
        if not (linked := self._link(shape, shape, frame, ())):
            return None
        self._context.fire("hot-loops")
        result = self._run(shape, linked, frame, [last], paid=0)
        return result if type(result) is tuple else (result, True)

    def _link(
        self, site: Site, root: Closure | While, frame: Frame, parameters: tuple[int, ...]
    ) -> Linked | None:
        machine, closure = self._machine, root if isinstance(root, Closure) else None
        for unit in site.units:
            fits = unit.epoch == machine.code.epoch and unit.parameters == parameters
            if fits and (resolved := unit.links.resolve(machine, frame, closure)):
                return unit, *resolved
        if site.units:
            self._context.fire("stale-code")
        if len(site.units) == _MAX_VERSIONS or not (unit := self._compile(root, frame, parameters)):
            self._set_aside(site)
            return None
        site.units.insert(0, unit)
        resolved = unit.links.resolve(machine, frame, closure)
        assert resolved
        self._context.fired.update(unit.uses, ("jit", "native-code"))
        return unit, *resolved

    def _compile(self, root: Closure | While, frame: Frame, parameters: tuple[int, ...]) -> Unit | None:
        from twinrun.optimized.lisp.native.compiler import Compiler

        roots = len(self._machine.stack)
        unit = Compiler(self._machine, frame, root, parameters).compile(self._policy.optimize)
        del self._machine.stack[roots:]
        return unit

    def _set_aside(self, site: Site) -> None:
        site.heat = -_COOLING
        site.units = []
        site.credit = 0

    def _run(self, site: Site, linked: Linked, frame: Frame, arguments: list[Word], paid: int) -> Any:
        """Compiled closures pay for their own call, so `paid` is refunded first."""
        unit, holders, closures = linked
        machine, links = self._machine, unit.links
        state = self._state = self._state or State(machine.heap)
        for slot, binding in links.variables:
            state.write(FIRST_SLOT + slot, holders[binding][links.names[binding]])
        for slot, scope in links.identities:
            state.write(FIRST_SLOT + slot, closures[scope].word)
        depth = min(MAX_DEPTH - machine.depth, state.stack_bytes // unit.frame_bytes)
        result, spent = state.run(
            unit.function, arguments, min(machine.fuel, unit.slice) + paid, depth + paid
        )
        machine.fuel -= spent - paid
        for slot, binding in links.assigned:
            holders[binding][links.names[binding]] = state.read(FIRST_SLOT + slot)
        if result is not None:
            self._account(site, spent - _CROSSING_COST)
            return result
        self._context.fire("fall-back")
        calls = resuming.saved_calls(unit.points, state.saved())
        self._account(site, spent - _CROSSING_COST * (1 + len(calls)))
        return resuming.resume(machine, calls, frame, closures)

    def _account(self, site: Site, gain: int) -> None:
        self.saved += gain
        site.credit = min(site.credit + gain, _MAX_CREDIT)
        if self._policy.thrifty and site.credit < -self._policy.threshold:
            self._set_aside(site)
