"""What compiled code assumes about the bindings outside it, and the check of that at each entry.

Machine code runs no Python, and falls back before it assigns to a binding that it relies on. What holds at
the entry therefore holds until it returns. Frames are named by the way to them, never by identity, so the
code serves every closure made from the same form.
"""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from twinrun.optimized.lisp.code import IGNORED, Closure, Frame, holder
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.words import Word, is_operator

GLOBALS, ENTRY = 0, 1
"""Scopes: the global frame, the frame in which the code is entered, and then the frame of each callee."""
FIRST_CALLEE = 2


class Need(Enum):
    ABSENT = "no frame has the name"
    WORD = "it has this value"
    CALLEE = "it holds the closure of this scope"
    PRESENT = "it has any value"
    PINNED = "this closure, which is reached by no name, is alive"


@dataclass
class Links:
    """A binding is a name in a frame. Several scopes may lead to the same one."""

    checks: list[tuple[Need, int, int, int, Any]] = field(default_factory=list)
    """A need, a scope, a name, the number of its binding, and the word, scope or closure that is needed."""
    templates: list[Any] = field(default_factory=lambda: [None, None])
    """By scope."""
    names: list[int] = field(default_factory=list)
    """By binding."""
    namesakes: list[tuple[int, int]] = field(default_factory=list)
    """Bindings of one name, which must stay in different frames."""
    variables: list[tuple[int, int]] = field(default_factory=list)
    """The slot and the binding of what is copied in."""
    assigned: set[tuple[int, int]] = field(default_factory=set)
    """The same for what is copied back."""
    identities: list[tuple[int, int]] = field(default_factory=list)
    """The slot and the scope of each closure whose word the code needs."""

    def resolve(
        self, machine: Machine, frame: Frame, root: Closure | None
    ) -> tuple[list[Any], list[Any]] | None:
        """The frame of each binding and the closure of each scope, or None if an assumption fails."""
        holders: list[Any] = [None] * len(self.names)
        closures: list[Any] = [None] * len(self.templates)
        frames = [machine.globals, frame]
        if root:
            closures[FIRST_CALLEE] = root
            frames.append(root.frame)
        for need, scope, name, binding, wanted in self.checks:
            if need is Need.PINNED:
                frames.append(wanted.frame)
                closures[scope] = wanted
                if machine.closures.get(wanted.word) is not wanted:
                    return None
                continue
            found = holder(frames[scope], name)
            if need is Need.ABSENT:
                if found is not None:
                    return None
                continue
            if found is None or (holders[binding] is not None and holders[binding] is not found):
                return None
            holders[binding] = found
            if need is Need.WORD and found[name] != wanted:
                return None
            if need is Need.CALLEE:
                closure = machine.closures.get(found[name])
                if closure is None or closure.template is not self.templates[wanted]:
                    return None
                if closures[wanted] is None:
                    closures[wanted] = closure
                    frames.append(closure.frame)
                elif closures[wanted] is not closure:
                    return None
        for one, other in self.namesakes:
            if holders[one] is holders[other]:
                return None
        return holders, closures


class Linker:
    """Answers the compiler's questions from the frames as they are now, and records each answer."""

    def __init__(self, machine: Machine, frame: Frame, root: Closure | None) -> None:
        self.links = Links()
        self.closures: list[Any] = [None, None]
        self.offers: dict[int, tuple[int, int]] = {}
        """Functions that the code handles as data, and so may call: the scope and name of each."""
        self._machine = machine
        self._frames = [machine.globals, frame]
        self._bindings: dict[tuple[int, int], int] = {}
        self._slots: dict[tuple[Need, int], int] = {}
        self._recorded: set[tuple[Need, int, int]] = set()
        if root:
            self._add_scope(root)
            self.offers = {
                word: (ENTRY, name) for name, word in frame.items() if name > IGNORED and is_operator(word)
            }

    def peek(self, scope: int, name: int) -> Word | None:
        """The value, which is not assumed to stay. That there is none, is."""
        if (frame := holder(self._frames[scope], name)) is None:
            self._record(Need.ABSENT, scope, name)
            return None
        return frame[name]

    def assume_word(self, scope: int, name: int) -> None:
        self._record(Need.WORD, scope, name, self.peek(scope, name))

    def assume_callee(self, scope: int, name: int) -> int:
        """Gives the scope of the closure or macro that the name holds."""
        word: Word = self.peek(scope, name)
        closure = self._machine.closures[word]
        callee = self.closures.index(closure) if closure in self.closures else self._add_scope(closure)
        self._record(Need.CALLEE, scope, name, callee)
        return callee

    def scope_of(self, closure: Closure) -> int:
        """For a closure that the code may come upon as a value."""
        if closure in self.closures:
            return self.closures.index(closure)
        if closure.word in self.offers:
            return self.assume_callee(*self.offers[closure.word])
        scope = self._add_scope(closure)
        self.links.checks.append((Need.PINNED, scope, 0, 0, closure))
        return scope

    def variable_slot(self, scope: int, name: int, assigned: bool = False) -> int:
        word: Word = self.peek(scope, name)
        if is_operator(word):
            self.offers.setdefault(word, (scope, name))
        self._record(Need.PRESENT, scope, name)
        binding = self._binding(scope, name)
        slot = self._slot(Need.PRESENT, binding, self.links.variables)
        if assigned:
            self.links.assigned.add((slot, binding))
        return slot

    def identity_slot(self, scope: int) -> int:
        return self._slot(Need.CALLEE, scope, self.links.identities)

    def _slot(self, need: Need, number: int, table: list[tuple[int, int]]) -> int:
        if (need, number) not in self._slots:
            table.append((len(self._slots), number))
        return self._slots.setdefault((need, number), len(self._slots))

    def _add_scope(self, closure: Closure) -> int:
        # Expanding a macro while compiling can start a collection.
        self._machine.stack.append(closure.word)
        self.closures.append(closure)
        self._frames.append(closure.frame)
        self.links.templates.append(closure.template)
        return len(self.closures) - 1

    def _record(self, need: Need, scope: int, name: int, wanted: Any = None) -> None:
        if (need, scope, name) not in self._recorded:
            self._recorded.add((need, scope, name))
            binding = 0 if need is Need.ABSENT else self._binding(scope, name)
            self.links.checks.append((need, scope, name, binding, wanted))

    def _binding(self, scope: int, name: int) -> int:
        key, names = (id(holder(self._frames[scope], name)), name), self.links.names
        if key not in self._bindings:
            self.links.namesakes += [(other, len(names)) for other, same in enumerate(names) if same == name]
            self._bindings[key] = len(names)
            names.append(name)
        return self._bindings[key]
