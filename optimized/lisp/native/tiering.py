"""Decides when to compile, enters machine code, and serves it. LLVM is loaded only once code is hot."""

from typing import Any, NamedTuple

from twinrun.languages.context import AUTO
from twinrun.languages.lisp.limits import MAX_DEPTH
from twinrun.languages.outcome import Stop
from twinrun.optimized.lisp import GC, HOT, JIT, builtins
from twinrun.optimized.lisp.captures import Kind
from twinrun.optimized.lisp.code import MOVED, PARENT, Closure, Frame, Site
from twinrun.optimized.lisp.machine import Machine, Passes
from twinrun.optimized.lisp.native import resuming, runtime
from twinrun.optimized.lisp.native.linking import Body, Function, Linker, Loop, entry_for
from twinrun.optimized.lisp.native.runtime import Request, State
from twinrun.optimized.lisp.shapes import While
from twinrun.optimized.lisp.words import BUILTIN, MACRO, STEP, Word, is_closure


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
_MAX_VERSIONS = 6
_MAX_PARAMETERS = 250
_CROSSING_COST = 4
"""What it takes to enter machine code, or to resume one call, in interpreted calls."""
_MAX_CREDIT = 100_000
_COOLING = 50_000
"""A site that is set aside is tried again after this many calls or passes, which outweigh compiling it."""
_FREE_LINKS = 200
"""So many functions are compiled because machine code calls them. Each further one has to be earned."""


class Jit:
    def __init__(self, machine: Machine) -> None:
        self._machine, self._context = machine, machine.context
        self._is_started = False
        self._links = 0
        self.saved = 0
        """How many interpreted calls and passes machine code has spared, less the cost of crossing over."""
        self._policy = _POLICIES.get(machine.context.tier, _POLICIES[AUTO])
        if machine.context.tier in _POLICIES and machine.context.enabled("jit"):
            machine.hot_call = self._policy.threshold
            if machine.context.enabled("hot-loops"):
                machine.hot_loop = self._policy.threshold

    @property
    def pinned(self) -> list[Word]:
        return self._linker.pinned if self._is_started else []

    def stack(self) -> tuple[int, int]:
        return self._state.stack() if self._is_started else (0, 0)

    def assigned(self, name: int, value: Word) -> None:
        if self._is_started:
            self._linker.assigned(name, value)

    def close(self) -> None:
        if self._is_started:
            self._state.close()

    def call(self, closure: Closure, frame: Frame) -> Word | None:
        """Runs the body of a call that has been paid for, or gives None."""
        parameters = tuple([name for name in frame if name > MOVED])
        self._prepare()
        if len(parameters) > _MAX_PARAMETERS or not (kind := self._machine.captures.share(closure)):
            return None
        if not (address := self._address(closure.template, Body(kind, parameters))):
            return None
        return self._run(closure.template, address, closure.word, [frame[name] for name in parameters], None)

    def loop(self, shape: While, frame: Frame, last: Word) -> Passes | None:
        """Runs passes until the loop ends, or to the end of one in which machine code fell back."""
        machine = self._machine
        self._prepare()
        is_capturing = self._linker.is_capturing(shape)
        private: list[Frame] = []
        outer, count = frame, 0
        while (
            not is_capturing and machine.is_private(outer) and (count := count + len(outer)) < _MAX_PARAMETERS
        ):
            private.insert(0, outer)
            outer = outer[PARENT]
        names = tuple([tuple([name for name in own if name > MOVED]) for own in private])
        loop = Loop(shape, machine.captures.layout_of(outer), names)
        if not (address := self._address(shape, loop)):
            if is_capturing == self._linker.is_capturing(shape):
                return None
            shape.heat = machine.hot_loop
            return self.loop(shape, frame, last)
        self._context.fire("hot-loops")
        # Left in their frames, or passed on the C stack, the values would outlive the next assignment.
        values = [own.pop(name) for own, its in zip(private, names, strict=True) for name in its]
        for place, value in enumerate([last, *values], runtime.FIRST_SAVED):
            self._state.write(place, value)
        result = self._run(shape, address, machine.captures.move(outer), [], private)
        return result if type(result) is tuple else (result, True)

    def _prepare(self) -> None:
        machine = self._machine
        if not self._is_started:
            from twinrun.optimized.lisp.native.helpers import stack_pointer

            self._state = State(machine.heap, stack_pointer(), self._serve)
            self._linker = Linker(machine, self._state)
            self._is_started = True
        if self._linker.is_stale:
            self._linker.drop()
            self._context.fire("stale-code")
        # Frames move to the heap without collecting, and might be all that a program allocates.
        if machine.heap.is_overdrawn and self._policy.thrifty:
            machine.heap.make_room(1)

    def _address(self, site: Site, function: Function) -> int | None:
        if function not in self._linker.functions:
            site.versions += 1
            if site.versions > _MAX_VERSIONS or not self._compile(function):
                self._set_aside(site)
                return None
        return self._linker.functions[function].address

    def _compile(self, function: Function) -> bool:
        from twinrun.optimized.lisp.native.compiler import compile_function

        return compile_function(self._machine, self._linker, function, self._policy.optimize)

    def _set_aside(self, site: Site) -> None:
        site.heat = -_COOLING
        site.credit = site.versions = 0

    def _run(
        self, site: Site, address: int, subject: int, arguments: list[Word], private: list[Frame] | None
    ) -> Any:
        """`private` is None for a closure. That pays for its own call, which is therefore refunded first."""
        paid = int(private is None)
        machine, linker = self._machine, self._linker
        self._context.fired.update(("jit", "native-code"))
        machine.share_awaited()
        depth = min(MAX_DEPTH - machine.depth + paid, runtime.deepest(linker.most_saved))
        result, spent = self._state.run(address, subject, arguments, machine.fuel + paid, depth)
        machine.fuel -= spent - paid
        linker.copy_back()
        if result is not None:
            self._account(site, spent - _CROSSING_COST)
            return result
        calls = resuming.saved_calls(linker.points, self._state.saved())
        if not calls[-1][0].is_end:
            self._context.fire("fall-back")
        if calls[-1][0].is_guess:
            linker.drop_guess(calls[-1][0])
        self._account(site, spent - _CROSSING_COST * (1 + len(calls)))
        return resuming.resume(machine, calls, private)

    def _account(self, site: Site, gain: int) -> None:
        self.saved += gain
        site.credit = min(site.credit + gain, _MAX_CREDIT)
        if self._policy.thrifty and site.credit < -self._policy.threshold:
            self._set_aside(site)

    def _serve(self, request: int, first: int, second: int) -> int:
        """Gives 0 for the interpreter to do it, which then raises any error from the right place."""
        machine = self._machine
        try:
            if request == Request.PRINT:
                last = builtins.call_builtin(machine, "print", machine.heap.spine(first).items)
                self._state.write(runtime.REQUEST, last)
                return 1
            self._linker.copy_back()
            if request == Request.LINK:
                return self._link(first, second)
            machine.heap.make_room(first)
        except Stop:
            return 0
        return 1

    def _link(self, word: int, column: int) -> int:
        """Fills in an entry of the table, for a function that machine code is about to call."""
        machine, linker = self._machine, self._linker
        callee: Kind | int | None = word if BUILTIN <= word < MACRO else None
        if is_closure(word):
            callee = machine.captures.share(machine.closure(word))
        if callee is None:
            return 0
        if (function := entry_for(machine, callee, column)) not in linker.functions:
            if self._links > _FREE_LINKS + self.saved // _COOLING:
                return 0
            self._links += 1
            room = runtime.deepest(linker.most_saved)
            self._compile(function)
            machine.share_awaited()
            if runtime.deepest(linker.most_saved) < room:
                return 0
        row = callee.row if isinstance(callee, Kind) else 1 + (word - BUILTIN) // STEP
        linker.entries.append(entry := runtime.TABLE + row * runtime.COLUMNS + column)
        self._state.write(entry, address := linker.functions[function].address)
        return address
