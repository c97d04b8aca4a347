"""The patterns of `match`: ECMAScript's, as C++ reads them, but over code points and not bytes.

The matcher follows all ways through a pattern at once, so `(a+)+b` takes polynomial time, and it counts its
steps. A pattern that begins with `PYTHON` is in the dialect of Python's `re`, as MirrorQL's are.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from twinrun.languages.nesting import MAX_NESTING

PYTHON = "(?#python)"

_CLASSES = {
    "alnum": "0-9A-Za-z", "alpha": "A-Za-z", "blank": r" \t", "cntrl": r"\x00-\x1f\x7f", "digit": "0-9",
    "graph": "!-~", "lower": "a-z", "print": " -~", "punct": r"!-/:-@\[-`{-~", "space": r"\s", "upper": "A-Z",
    "xdigit": "0-9A-Fa-f", "d": "0-9", "s": r"\s", "w": r"\w",
}  # fmt: skip
_CONTROLS = dict(zip("0bfnrtv", "\0\b\f\n\r\t\v", strict=True))
_ANCHORS = {"^": r"\A", "$": r"\Z", r"\b": r"\b", r"\B": r"(?!\b)"}
_REPEAT = re.compile(r"(?:([*+?])|\{([0-9]{1,9})(,([0-9]{1,9})?)?\})\??")
_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|c(.)|([^xuc]))", re.DOTALL)


class Node(NamedTuple):
    """A `step` is one character or an anchor, which `test` matches. `low` is also a group's number."""

    kind: str
    parts: tuple[Node, ...] = ()
    test: re.Pattern[str] | None = None
    low: int = 0
    high: int | None = None


_State = tuple[int, tuple[tuple[int, str], ...]]
"""A place in the text, and what the groups that are referred to have captured."""


def matches(pattern: str, text: str, spend: Callable[[int], object]) -> bool | None:
    """Whether the whole text matches. None if the pattern is invalid."""
    if pattern.startswith(PYTHON):
        try:
            with warnings.catch_warnings(action="ignore"):
                return re.fullmatch(pattern.removeprefix(PYTHON), text, re.ASCII) is not None
        except (re.error, OverflowError, ValueError):
            return False
    if (parsed := parse(pattern)) is None:
        return None
    tree, captured = parsed

    def after(node: Node, states: set[_State]) -> set[_State]:
        spend(1 + len(states))
        match node.kind:
            case "step":
                assert node.test is not None
                return {(found.end(), seen) for at, seen in states if (found := node.test.match(text, at))}
            case "sequence":
                for part in node.parts:
                    states = after(part, states)
                return states
            case "choice":
                return {state for part in node.parts for state in after(part, states)}
            case "group" if node.low in captured:
                return {
                    (end, tuple(sorted({**dict(inner), node.low: text[at:end]}.items())))
                    for at, seen in states
                    for end, inner in after(node.parts[0], {(at, seen)})
                }
            case "group":
                return after(node.parts[0], states)
            case "reference":
                texts = [(at, seen, dict(seen).get(node.low)) for at, seen in states]
                return {
                    (at + len(t), seen) for at, seen, t in texts if t is not None and text.startswith(t, at)
                }
            case "(?=":
                return {(at, inner) for at, seen in states for _, inner in after(node.parts[0], {(at, seen)})}
            case "(?!":
                return {state for state in states if not after(node.parts[0], {state})}
        for _ in range(node.low):
            if states == (states := after(node.parts[0], states)):
                break
        reached, count = set(states), node.low
        while states and count != node.high:
            states, count = after(node.parts[0], states) - reached, count + 1
            reached |= states
        return reached

    return any([at == len(text) for at, _ in after(tree, {(0, ())})])


@lru_cache(maxsize=1024)
def parse(pattern: str) -> tuple[Node, set[int]] | None:
    """The tree, and the groups that are referred back to. None if the pattern is invalid."""
    reader = _Reader(pattern)
    try:
        tree = reader.choice(0)
    except (ValueError, re.error):
        return None
    return (tree, reader.captured) if reader.at == len(pattern) else None


class _Reader:
    def __init__(self, pattern: str) -> None:
        self.at = 0
        self.captured: set[int] = set()
        self._pattern = pattern
        self._groups = 0
        self._closed: set[int] = set()

    def choice(self, depth: int) -> Node:
        if depth > MAX_NESTING // 4:
            raise ValueError
        branches = [self._sequence(depth)]
        while self._accept("|"):
            branches.append(self._sequence(depth))
        return Node("choice", tuple(branches)) if branches[1:] else branches[0]

    def _accept(self, *marks: str) -> str:
        mark = next((mark for mark in marks if self._pattern.startswith(mark, self.at)), "")
        self.at += len(mark)
        return mark

    def _sequence(self, depth: int) -> Node:
        parts = []
        while self._pattern[self.at : self.at + 1] not in ("", "|", ")"):
            if anchor := self._accept(*_ANCHORS):
                parts.append(_step(_ANCHORS[anchor]))
            elif look := self._accept("(?=", "(?!"):
                parts.append(Node(look, (self._enclosed(depth),)))
            else:
                parts.append(self._repeated(self._atom(depth), depth))
        return Node("sequence", tuple(parts))

    def _repeated(self, node: Node, depth: int) -> Node:
        while found := _REPEAT.match(self._pattern, self.at):
            self.at, depth = found.end(), depth + 1
            low = int(found[2] or found[1] == "+")
            high = (
                1 if found[1] == "?" else int(found[4]) if found[4] else None if found[1] or found[3] else low
            )
            if (high is not None and high < low) or depth > MAX_NESTING // 4:
                raise ValueError
            node = Node("repeat", (node,), None, low, high)
        return node

    def _enclosed(self, depth: int) -> Node:
        inner = self.choice(depth + 1)
        if not self._accept(")"):
            raise ValueError
        return inner

    def _atom(self, depth: int) -> Node:
        if self._accept("(?:"):
            return self._enclosed(depth)
        if self._accept("("):
            number = self._groups = self._groups + 1
            group = Node("group", (self._enclosed(depth),), None, number)
            self._closed.add(number)
            return group
        if found := re.compile(r"\\([1-9][0-9]{0,8})").match(self._pattern, self.at):
            self.at, number = found.end(), int(found[1])
            if number not in self._closed:
                raise ValueError
            self.captured.add(number)
            return Node("reference", low=number)
        if self._accept("*", "+", "?", "{"):
            raise ValueError
        if self._accept("."):
            return _step(r"[^\n\r]")
        return _step(self._set() if self._accept("[") else f"[{self._member()[0]}]")

    def _set(self) -> str:
        negated, members = self._accept("^"), ""
        while not self._accept("]"):
            if found := re.compile(r"\[:(\w*):\]").match(self._pattern, self.at):
                if found[1].lower() not in _CLASSES:
                    raise ValueError
                self.at, member, single = found.end(), _CLASSES[found[1].lower()], False
            else:
                member, single = self._member()
            if not self._pattern.startswith("-]", self.at) and self._accept("-"):
                last, also_single = self._member()
                if not (single and also_single):
                    raise ValueError
                member += f"-{last}"
            members += member
        return f"[{negated}{members}]" if members else r"[\s\S]" if negated else "(?!)"

    def _member(self) -> tuple[str, bool]:
        """A character or a class, as it is written in a set of Python's, and whether it is one character."""
        char = self._pattern[self.at : self.at + 1]
        found = _ESCAPE.match(self._pattern, self.at)
        if not char or (char == "\\" and not found):
            raise ValueError
        self.at = found.end() if found else self.at + 1
        if found and (letter := found[4]):
            if letter in "dDsSwW":
                return found[0], False
            char = _CONTROLS.get(letter, letter)
        elif found:
            char = found[3] or chr(int(found[1] or found[2], 16))
        return f"\\U{ord(char):08x}", True


def _step(expression: str) -> Node:
    return Node("step", test=re.compile(expression, re.ASCII))
