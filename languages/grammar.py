"""The wrapper over Lark that the parsers share: trees built without recursion, and errors that point."""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

from twinrun.languages.nesting import MAX_NESTING, too_deep
from twinrun.languages.source import Position, Rejected, Source
from twinrun.languages.tree import field_names

if TYPE_CHECKING:
    from lark import Lark, Token, UnexpectedInput
    from lark.parsers.lalr_interactive_parser import InteractiveParser

Tree = TypeVar("Tree")

_END = "$END"
_MOST_LISTED = 8
_QUOTES = "\"'`"
_MOST_PENDING = 40 * MAX_NESTING
"""The most symbols on the parser's stack. A level takes a dozen at most; the rest is for parentheses."""
_FIRST_LOOK = 8 * MAX_NESTING
_parsing: ContextVar[Source] = ContextVar("parsing")


def position(token: Token) -> Position:
    """Where a token starts. For use in a builder, while its grammar parses."""
    return _parsing.get().at(token.start_pos or 0)


class Grammar(Generic[Tree]):
    """An LALR grammar in Lark's notation. Lark is imported, and the tables are built, on first use.

    `builder` has a method for each rule or alias, which gets the finished parts as its arguments
    (None for an absent `[part]`) and may raise `Rejected`. `names` says what error messages call a
    terminal ("a number"); terminals with the same name are listed once. The terminals that a grammar
    spells out can be named by their text, and are otherwise quoted.
    """

    def __init__(self, text: str, builder: object, names: Mapping[str, str]) -> None:
        self._text = text
        self._builder = builder
        self._names = names

    @cached_property
    def _lark(self) -> Lark:
        from lark import Lark

        return Lark(self._text, parser="lalr", transformer=_Callbacks(self._builder))

    def parse(self, source: Source, *, limit_nesting: bool = False) -> Tree:
        """What the builder makes of the rule `start`."""
        from lark import UnexpectedInput

        parser = self._lark.parse_interactive(source.text)
        tokens = _within_limit(parser) if limit_nesting else parser.iter_parse()
        before = _parsing.set(source)
        try:
            last = deque(tokens, maxlen=1)
            tree: Tree = parser.feed_eof(*last)  # type: ignore[no-untyped-call]
        except UnexpectedInput as error:
            raise self._rejection(source, error, parser) from None
        finally:
            _parsing.reset(before)
        if limit_nesting:
            refuse_deep_nesting(tree, source.at(0))
        return tree

    def _rejection(self, source: Source, error: UnexpectedInput, parser: InteractiveParser) -> Rejected:
        token: Token | None = getattr(error, "token", None)
        offset = error.pos_in_stream or 0
        if token is None:
            character = source.text[offset]
            if character in _QUOTES and self._is_quote(character):
                message = f"this {character} is never closed, or what it encloses is malformed"
                return Rejected("syntax", message, source.at(offset))
            found = repr(character)
        elif token.type == _END:
            found, offset = "end of input", token.end_pos or 0
        else:
            found = repr(str(token) if len(token) <= 30 else f"{token[:27]}...")
        expected = self._listed(parser.accepts())  # type: ignore[no-untyped-call]
        return Rejected("syntax", f"unexpected {found}; expected {expected}", source.at(offset))

    def _is_quote(self, character: str) -> bool:
        """Whether some terminal opens and closes with this character."""
        return any([terminal.pattern.value.count(character) >= 2 for terminal in self._lark.terminals])

    def _listed(self, terminals: Iterable[str]) -> str:
        names = sorted({self._name(terminal) for terminal in terminals}, key=lambda n: (n[0] == "'", n))
        if len(names) > _MOST_LISTED:
            names[_MOST_LISTED - 1 :] = ["the like"]
        return f"{', '.join(names[:-1])} or {names[-1]}" if len(names) > 1 else "".join(names)

    def _name(self, terminal: str) -> str:
        if terminal in self._names:
            return self._names[terminal]
        if terminal == _END:
            return "the end of input"
        pattern = self._lark.get_terminal(terminal).pattern
        if pattern.type == "str":
            return self._names.get(pattern.value, repr(pattern.value))
        return terminal.strip("_").lower().replace("_", " ")


class _Callbacks:
    """Shows Lark a builder's methods in the form that it calls: with one list of parts."""

    def __init__(self, builder: object) -> None:
        self._builder = builder

    def __getattr__(self, rule: str) -> object:
        if rule.startswith("_") or rule.isupper():
            raise AttributeError(rule)
        method = getattr(self._builder, rule)
        return lambda parts: method(*parts)


def _within_limit(parser: InteractiveParser) -> Iterator[Token]:
    """Feeds the parser its tokens, and stops soon after the nesting passes the limit.

    What nests to the right piles up on the parser's stack. A chain such as `a + b + c` does not, so the
    finished parts are measured too: each time that the count of tokens doubles, which keeps the cost linear.
    """
    from lark import Tree as Repetition

    pending = parser.parser_state.value_stack
    next_look = _FIRST_LOOK
    for count, token in enumerate(parser.iter_parse()):
        if len(pending) > _MOST_PENDING:
            raise too_deep(position(token))
        if count == next_look:
            next_look *= 2
            parts = [part.children if isinstance(part, Repetition) else part for part in pending]
            refuse_deep_nesting(parts, position(token))
        yield token


def refuse_deep_nesting(tree: object, otherwise: Position) -> None:
    """Raise `Rejected` if nodes nest deeper than `MAX_NESTING`, at the nearest node that has a position."""
    levels: list[list[object]] = []
    level = _nodes_among([tree])
    while level and len(levels) <= MAX_NESTING:
        levels.append(level)
        level = _children(level)
    if not level:
        return
    node = level[0]
    while (place := _own_position(node)) is None and levels:
        node = next(parent for parent in levels.pop() if any(part is node for part in _children([parent])))
    raise too_deep(place or otherwise)


def _children(nodes: list[object]) -> list[object]:
    names = {kind: field_names(kind) or () for kind in set(map(type, nodes))}
    return _nodes_among([getattr(node, name) for node in nodes for name in names[type(node)]])


def _nodes_among(parts: list[object]) -> list[object]:
    for part in parts:
        if isinstance(part, (tuple, list)):
            parts += part
    kinds = {kind for kind in set(map(type, parts)) if dataclasses.is_dataclass(kind)}
    return [part for part in parts if type(part) in kinds]


def _own_position(node: object) -> Position | None:
    fields = dataclasses.fields(node) if dataclasses.is_dataclass(node) else ()
    values = [getattr(node, field.name) for field in fields]
    return next((value for value in values if isinstance(value, Position)), None)
