"""Code is ordinary pairs. This is what is remembered about them, so that they are taken apart only once.

Every cell that an analysis reads is flagged. A write to a flagged cell drops all analyses.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, TypeAlias

from twinrun.languages.lisp import errors, limits
from twinrun.languages.outcome import Stop
from twinrun.optimized.lisp.heap import CYCLE, Heap, Spine
from twinrun.optimized.lisp.words import NIL, PAIR, Word, is_symbol

Frame: TypeAlias = dict[int, Any]
"""Values by symbol, and under the keys below what is no variable."""
PARENT, OWNER, IGNORED, CAPTURED, MOVED = range(5)
"""The enclosing frame; the closure whose code runs in this one; an argument that no name takes; a mark that a
closure can see it; the frame on the heap that has taken its place, and so gets its new variables."""

Run: TypeAlias = Callable[[Frame], Word]
Action: TypeAlias = Callable[[Frame, Word], Word]
"""What a form does in a frame, given the value of its head."""


class Node:
    """An expression. Its word is None if all it does is raise the error of a malformed form."""

    __slots__ = ("form", "run", "word")

    def __init__(self, word: Word, run: Run) -> None:
        self.word = word
        self.run = run
        self.form: Form | None = None


@dataclass(slots=True, eq=False)
class Form:
    """A list that is evaluated, before anything is known about the value of its head."""

    word: int
    head: Node
    operands: list[Word]
    tail: Word
    cells: list[int]
    epoch: int
    shapes: dict[int, Any]
    """By special form: the operands as it understands them."""
    actions: dict[int, Action]
    heads: dict[Any, Any]
    """The first few operators that its head has been: a primitive's word, or a template with a closure."""

    def operand(self, index: int) -> Word:
        return self.operands[index] if index < len(self.operands) else NIL


class Site:
    """A place at which machine code can be entered."""

    __slots__ = ("credit", "heat", "versions")

    def __init__(self) -> None:
        self.heat = 0
        self.credit = 0
        """What machine code has saved here lately, in interpreted calls."""
        self.versions = 0
        """How often it has been compiled."""


class Template(Site):
    """What all the closures or macros from one form have in common."""

    __slots__ = (
        "body",
        "cells",
        "epoch",
        "is_awaited",
        "is_impure",
        "is_macro",
        "keys",
        "kinds",
        "names",
        "rest",
        "source",
    )

    def __init__(self, parameters: Word, body: Word, is_macro: bool) -> None:
        super().__init__()
        self.source = (parameters, body)
        self.is_macro = is_macro
        self.epoch = -1
        self.names: list[int] = []
        self.keys: list[int] = []
        self.rest: Word = NIL
        self.body: Sequence[Node] = ()
        self.cells: list[int] = []
        self.kinds: dict[Any, Any] = {}
        """By layout."""
        self.is_awaited = False
        """Whether machine code tests for its closures."""
        self.is_impure = False
        """Of a macro: whether it has turned out that its expansions cannot be kept."""


@dataclass(slots=True, eq=False)
class Closure:
    word: int
    template: Template
    frame: Frame


class Code:
    def __init__(self, heap: Heap, max_walk: int, runner: Callable[[Form], Run]) -> None:
        self.heap, self.max_walk = heap, max_walk
        self.nodes: dict[int, Node] = {}
        self.epoch = 0
        """How often the analyses have been dropped."""
        self._runner = runner
        self._variables: dict[int, Node] = {}

    def node(self, word: Word) -> Node:
        if type(word) is float:
            return _constant(word)
        if (node := self.nodes.get(word) or self._variables.get(word)) is None:
            if word >= PAIR:
                node = self.nodes[word] = Node(word, self._first_run(word))
            elif is_symbol(word):
                node = self._variables[word] = Node(word, self._variable(word))
            else:
                node = _constant(word)
        return node

    def form(self, node: Node) -> Form:
        if node.form is None:
            cells, (head, *operands), tail = self.spine(node.word)
            node.form = Form(node.word, self.node(head), operands, tail, cells, self.epoch, {}, {}, {})
        return node.form

    def spine(self, word: Word) -> Spine:
        spine = self.heap.spine(word)
        self.flag(spine.cells)
        return spine

    def flag(self, cells: list[int]) -> None:
        flags = self.heap.code_flags
        for cell in cells:
            flags[(cell - PAIR) >> 4] = 1

    def sequence(self, items: list[Word], tail: Word, what: str) -> Sequence[Node]:
        """The nodes of a body or of operands."""
        if tail != NIL:
            return [failure(lambda: improper(tail, what))]
        return [self.node(item) for item in items]

    def analyse(self, template: Template) -> None:
        parameters, body = template.source
        _, names, template.rest = self.spine(parameters)
        template.names = [name if is_symbol(name) else IGNORED for name in names]
        template.keys = [PARENT, OWNER, *template.names]
        template.cells, items, tail = self.spine(body)
        template.body = self.sequence(items, tail, "body")
        template.epoch = self.epoch

    def invalidate(self) -> None:
        self.epoch += 1
        for node in self.nodes.values():
            if node.form:
                node.form, node.run = None, self._first_run(node.word)

    def forget(self, word: int) -> None:
        """Drops the node of a dead form. Undoing its cycles spares Python's collector the work."""
        node = self.nodes.pop(word)
        if node.form:
            node.form.actions.clear()
        del node.form, node.run

    def _first_run(self, word: int) -> Run:
        def first_run(frame: Frame) -> Word:
            node = self.nodes[word]
            run = node.run = self._runner(self.form(node))
            return run(frame)

        return first_run

    def _variable(self, name: int) -> Run:
        texts = self.heap.texts

        def run(frame: Frame) -> Word:
            try:
                while name not in frame:
                    frame = frame[PARENT]
            except KeyError:
                raise errors.unbound(texts[name]) from None
            return frame[name]

        return run


def _constant(word: Word) -> Node:
    return Node(word, lambda frame: word)


def holder(frame: Frame, name: int) -> Frame | None:
    """The nearest frame that has the name."""
    while name not in frame:
        if PARENT not in frame:
            return None
        frame = frame[PARENT]
    return frame


def failure(error: Callable[[], Stop]) -> Node:
    def run(frame: Frame) -> NoReturn:
        raise error()

    return Node(None, run)


def improper(tail: Word, what: str) -> Stop:
    return limits.cyclic() if tail is CYCLE else errors.dotted(what)
