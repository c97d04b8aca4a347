"""The state of one run, and how closures are made and called."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeAlias

from twinrun.languages.context import Context
from twinrun.languages.lisp import errors, limits
from twinrun.languages.lisp.limits import MAX_DEPTH
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Source
from twinrun.optimized.lisp.captures import Captures
from twinrun.optimized.lisp.code import (
    CAPTURED,
    MOVED,
    OWNER,
    PARENT,
    Closure,
    Code,
    Form,
    Frame,
    Run,
    Template,
    holder,
    improper,
)
from twinrun.optimized.lisp.heap import CYCLE, Heap
from twinrun.optimized.lisp.shapes import While
from twinrun.optimized.lisp.words import (
    CLOSURE,
    IN_PYTHON,
    INITIAL_SYMBOLS,
    MACRO,
    NIL,
    PAIR,
    PRIMITIVES,
    TRUE,
    Word,
    is_pair,
    is_symbol,
)

NEVER = sys.maxsize
INITIAL_GLOBALS = {INITIAL_SYMBOLS[name]: word for name, word in PRIMITIVES.items()} | {TRUE: TRUE}

Passes: TypeAlias = tuple[Word, bool]
"""The value of a loop's last pass, and whether its test has failed."""


class Kept(NamedTuple):
    """An expansion that serves every use of one macro by one form."""

    word: Word
    cost: int
    """The fuel that the macro's body spends."""
    ingredients: Frame
    """The globals that it read or missed."""
    epoch: int


class Effect(Exception):
    """A macro that is on trial was about to do something that shows."""


class UpperTier(Protocol):
    """What the interpreter offers its hot code to. None means that it must run the code itself."""

    saved: int

    @property
    def pinned(self) -> list[Word]:
        """Words that compiled code needs alive."""

    def stack(self) -> tuple[int, int]:
        """The addresses between which the machine code that is under way keeps its values."""

    def assigned(self, name: int, value: Word) -> None:
        """Hears of a change to a global that is watched."""

    def call(self, closure: Closure, frame: Frame) -> Word | None: ...

    def loop(self, shape: While, frame: Frame, last: Word) -> Passes | None: ...

    def close(self) -> None: ...


class Machine:
    jit: UpperTier

    def __init__(
        self,
        source: Source,
        context: Context,
        write: Callable[[str], object],
        runner: Callable[[Machine, Form], Run],
    ) -> None:
        self.source, self.context, self.write = source, context, write
        self.heap = Heap()
        self.code = Code(self.heap, limits.max_walk(context.fuel), lambda form: runner(self, form))
        self.globals: Frame = dict(INITIAL_GLOBALS)
        self.stack: list[Any] = []
        """The collector's roots: frames in use, and words or lists of words that wait for an operation."""
        self.closures: dict[int, Closure] = {}
        """Those that the interpreter has made. Macros too."""
        self.awaited: dict[int, Closure] = {}
        """Those of them that must be shared before machine code next runs."""
        self.captures = Captures(self.heap, self.globals)
        self.watched = {TRUE}
        """The names whose assignment goes through `assign`."""
        self.objects_allowed = 0
        """How many more closures and macro expansions may be made before the next collection."""
        self.expansions: dict[tuple[int, Template], Kept] = {}
        """By form and macro."""
        self.keeps_expansions = context.enabled("macro-caching")
        self.kept_cells: dict[int, None] = {}
        """The pairs that those are made of, if the program could tell them from fresh ones."""
        self.on_trial = False
        """Whether a macro's body is being tried for effects."""
        self.required: dict[Path, Word] = {}
        self.may_mutate = False
        """Whether the program can get hold of `setcar` or `setcdr`."""
        self.fuel = self.initial_fuel = NEVER if context.fuel is None else context.fuel
        self.depth = 0
        self.hot_call = self.hot_loop = NEVER
        """The heat at which the JIT is asked."""

    def close(self) -> None:
        """Reports the work, frees the heap, and undoes the cycles that would keep the rest waiting."""
        self.context.work = self.initial_fuel - self.fuel - self.jit.saved
        self.jit.close()
        self.heap.close()
        for word in list(self.code.nodes):
            self.code.forget(word)
        vars(self).clear()

    def make_closure(self, template: Template, frame: Frame) -> int:
        self.count_object()
        word = self.heap.cons(0.0, IN_PYTHON) - PAIR + (MACRO if template.is_macro else CLOSURE)
        self.closures[word] = closure = Closure(word, template, frame)
        if template.is_awaited:
            self.awaited[word] = closure
        while self.is_private(frame):
            frame[CAPTURED], frame = NIL, frame[PARENT]
        return word

    def is_private(self, frame: Frame) -> bool:
        """Whether only the code that runs in it can see it."""
        return (
            type(frame) is dict and frame is not self.globals and CAPTURED not in frame and MOVED not in frame
        )

    def await_closures(self, template: Template) -> None:
        """Machine code is going to test for closures of this template, or macros, by their kind."""
        if not template.is_awaited:
            template.is_awaited = True
            self.awaited |= {word: made for word, made in self.closures.items() if made.template is template}

    def share_awaited(self) -> None:
        while self.awaited:
            self.captures.share(self.awaited.popitem()[1])

    def closure(self, word: int) -> Closure:
        return self.closures.get(word) or self.captures.closure(word)

    def assign(self, frame: Frame, name: int, value: Word) -> None:
        """What `set` does."""
        home = holder(frame, name) or frame.get(MOVED, frame)
        if home is self.globals and name in self.watched:
            if self.on_trial:
                raise Effect
            self.jit.assigned(name, value)
        home[name] = value

    def count_object(self) -> None:
        """One cell can hold on to a kilobyte of Python objects, so these bring a collection forward."""
        self.objects_allowed -= 1
        if self.objects_allowed < 0:
            self.heap.limit, self.heap.is_overdrawn = self.heap.free, True

    def descend(self) -> None:
        """Pays for a call or a macro use."""
        self.fuel -= 1
        self.depth += 1
        self.check_limits()

    def check_limits(self) -> None:
        if self.fuel < 0:
            raise limits.out_of_fuel()
        if self.depth > MAX_DEPTH:
            raise limits.too_deep()

    def analysed(self, template: Template) -> Template:
        if template.epoch != self.code.epoch:
            self.code.analyse(template)
        return template

    def call(self, values: list[Word]) -> Word:
        """Calls a closure. `values` holds a spare place, the closure and its arguments, and is a root."""
        closure = self.closures.get(values[1]) or self.captures.closure(values[1])
        template = closure.template
        if template.epoch != self.code.epoch:
            self.code.analyse(template)
        values[0] = closure.frame
        frame = dict(zip(template.keys, values))  # noqa: B905 (a keyword would double the cost)
        if template.rest != NIL and len(values) >= len(template.keys):
            self._bind_rest(template, frame, self.heap.listed(values[len(template.keys) :]))
        return self.enter(closure, frame)

    def bind_list(self, closure: Closure, arguments: Word) -> Frame:
        """The frame for `apply` or a macro, whose rest parameter shares the list."""
        template, heap = self.analysed(closure.template), self.heap
        frame: Frame = {PARENT: closure.frame, OWNER: closure.word}
        for name in template.names:
            if is_pair(arguments):
                frame[name], arguments = heap.car(arguments), heap.cdr(arguments)
            elif arguments != NIL:
                raise self._failed_call(errors.dotted("operands"))
            elif template.is_macro:
                frame[name] = NIL
            else:
                return frame
        if template.rest != NIL:
            self._bind_rest(template, frame, arguments)
        elif arguments != NIL and (tail := heap.spine(arguments).tail) != NIL:
            raise self._failed_call(improper(tail, "operands"))
        return frame

    def _bind_rest(self, template: Template, frame: Frame, rest: Word) -> None:
        if not is_symbol(template.rest):
            raise self._failed_call(limits.cyclic() if template.rest is CYCLE else errors.bad_parameters())
        frame[template.rest] = rest

    def _failed_call(self, error: Stop) -> Stop:
        self.descend()
        return error

    def enter(self, closure: Closure, frame: Frame) -> Word:
        self.fuel -= 1
        self.depth += 1
        if self.fuel < 0 or self.depth > MAX_DEPTH:
            self.check_limits()
        running = closure.template
        self.stack.append(frame)
        running.heat += 1
        if running.heat < self.hot_call or (value := self.jit.call(closure, frame)) is None:
            value = NIL
            for node in running.body:
                value = node.run(frame)
        self.stack.pop()
        self.depth -= 1
        return value
