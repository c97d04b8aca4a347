"""Solves the binding rule: which variables a body confines to finitely many values.

Applying the operands of `and` until nothing changes takes time exponential in the nesting of `or`. This
reaches the same fixed point by passing each newly bound variable on to the places that mention it, once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from twinrun.languages.mirrorql.syntax import Binder


@dataclass(eq=False, slots=True)
class Block:
    """A conjunction: a body, a branch of an `or`, or the inside of a `not`."""

    parent: Block | None = None
    disjunction: Disjunction | None = None
    """What this is a branch of. Without one, nothing that it binds counts outside it."""
    bound: set[Slot] = field(default_factory=set)
    mentions: dict[Slot, list[Rule | Block]] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Disjunction:
    branches: int
    votes: dict[Slot, int] = field(default_factory=dict)
    """How many of the branches bind each variable."""


@dataclass(eq=False, slots=True)
class Slot:
    """A declared variable, or the fresh one that holds an operator's result."""

    home: Block


@dataclass(eq=False, slots=True)
class Rule:
    missing: int
    gives: Slot


class Bindings:
    """The binding constraints of one predicate."""

    def __init__(self) -> None:
        self._news: list[tuple[Block, Slot]] = []
        self._scopes: list[list[tuple[Binder, Slot]]] = []

    def open_scope(self) -> list[tuple[Binder, Slot]]:
        """The list in which to enter the variables of one quantifier. Open outer scopes first."""
        self._scopes.append([])
        return self._scopes[-1]

    def binds(self, block: Block, gives: Slot | None, needs: Sequence[Slot | None] = ()) -> None:
        """In `block`, `gives` is bound once all of `needs` are. None is a value that is always bound."""
        if gives is None:
            return
        missing = {slot for slot in needs if slot is not None}
        if not missing:
            self._news.append((block, gives))
            return
        rule = Rule(len(missing), gives)
        for slot in missing:
            _mention(block, slot, rule)

    def unbound(self) -> list[Binder]:
        """The variables that their scope leaves unbound, even with those of all enclosing scopes given."""
        found = []
        for scope in self._scopes:
            self._propagate()
            for binder, slot in scope:
                if slot not in slot.home.bound:
                    found.append(binder)
                    self._news.append((slot.home, slot))
        return found

    def _propagate(self) -> None:
        while self._news:
            block, slot = self._news.pop()
            if slot in block.bound:
                continue
            block.bound.add(slot)
            for listener in block.mentions.get(slot, ()):
                if isinstance(listener, Block):
                    self._news.append((listener, slot))
                    continue
                listener.missing -= 1
                if listener.missing == 0:
                    self._news.append((block, listener.gives))
            if (disjunction := block.disjunction) and block.parent and block is not slot.home:
                votes = disjunction.votes[slot] = disjunction.votes.get(slot, 0) + 1
                if votes == disjunction.branches:
                    self._news.append((block.parent, slot))


def _mention(block: Block, slot: Slot, listener: Rule | Block) -> None:
    """Lay a path from the variable's home down to the listener."""
    while True:
        listeners = block.mentions.setdefault(slot, [])
        listeners.append(listener)
        if len(listeners) > 1 or block is slot.home or block.parent is None:
            return
        listener, block = block, block.parent
