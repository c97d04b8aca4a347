"""Loads a Lark grammar, and finds the parts of a program by it."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import lark

from twinrun.generators.text.tokens import Edit
from twinrun.languages.files import read_source
from twinrun.languages.source import Rejected, Source

_LONGEST_AMBIGUOUS = 4000
"""Characters. Earley's algorithm takes about a second for these."""


class Node(NamedTuple):
    rule: str
    start: int
    end: int


class Parser:
    def __init__(self, source: Source) -> None:
        self.source = source
        # Lark leaves out a rule marked with ? where it has one child, and here every rule is wanted.
        self._text = re.sub(r"(?m)^([ \t]*!?)\?(?=!?[a-z])", r"\1", source.text)
        rules = re.findall(r"(?m)^[ \t]*[!?]*(_?[a-z]\w*)(?:\.-?\d+)?[ \t]*:", source.text)
        self.start = "start" if "start" in rules or not rules else rules[0]
        try:
            self.lark = self._load("earley")
        except (lark.LarkError, OSError, re.error, AssertionError, RecursionError) as error:
            raise self._mistake(error) from None
        self._origins = {str(rule.alias): str(rule.origin.name) for rule in self.lark.rules if rule.alias}

    def _load(self, algorithm: str) -> lark.Lark:
        path = str(self.source.path or self.source.name)
        options = {"propagate_positions": True, "keep_all_tokens": True, "maybe_placeholders": False}
        return lark.Lark(self._text, parser=algorithm, start=self.start, source_path=path, **options)

    def _mistake(self, error: Exception) -> Rejected:
        said = str(error).strip().partition("\n")[0] or type(error).__name__
        if isinstance(error, OSError):
            said = f"cannot import {error.filename}"
        if place := re.search(r",? at line (\d+),? col(?:umn)? (\d+)", said):
            lines = self.source.text.split("\n")[: int(place[1]) - 1]
            offset = min(sum(len(line) + 1 for line in lines) + int(place[2]) - 1, len(self.source.text))
            return Rejected("grammar", said[: place.start()], self.source.at(offset))
        if "undefined rule" in said and "start" in said:
            said = "it has no rule: write one, as in start: statement+"
        name = re.search(r"'(\w+)'|(\w+)\.lark$", said)
        return self.refusal(said, name[1] or name[2] if name else "")

    def refusal(self, message: str, name: str) -> Rejected:
        """At the definition of a rule or a terminal, or else at its first mention."""
        for pattern in (rf"(?m)^[ \t!?]*({name})\b(?=[.\d]*[ \t]*:)", rf"\b({name})\b") if name else ():
            if found := re.search(pattern, self.source.text):
                return Rejected("grammar", message, self.source.at(found.start(1)))
        return Rejected("grammar", f"{self.source.name}: {message}")

    @cached_property
    def _quick(self) -> lark.Lark | None:
        try:
            return self._load("lalr")
        except lark.LarkError:
            return None

    def nodes(self, source: Source) -> list[Node]:
        """Outer ones first. Raises `Rejected`."""
        problem = Rejected("grammar", f"{source.name} is too long for a grammar that is not LALR(1)")
        for parser in (self._quick, self.lark if len(source.text) <= _LONGEST_AMBIGUOUS else None):
            try:
                if parser is not None:
                    root: Any = parser.parse(source.text)
                    return [
                        Node(
                            self._origins.get(tree.data, str(tree.data)),
                            tree.meta.start_pos,
                            tree.meta.end_pos,
                        )
                        for tree in root.iter_subtrees_topdown()
                        if not tree.meta.empty
                    ]
            except lark.UnexpectedInput as error:
                offset = error.pos_in_stream if (error.pos_in_stream or 0) >= 0 else len(source.text)
                problem = Rejected("grammar", "the grammar does not allow this", source.at(offset or 0))
            except (lark.LarkError, RecursionError):
                continue
        raise problem

    def cuts(self, text: str) -> Iterator[Edit]:
        """A part gives way to one inside it, or to a short one of the same rule from elsewhere."""
        try:
            nodes = self.nodes(Source(text))
        except Rejected:
            return
        shortest: dict[str, str] = {}
        for rule, start, end in sorted(nodes, key=lambda node: node.end - node.start):
            shortest.setdefault(rule, text[start:end])
        for place, (rule, start, end) in enumerate(nodes):
            done = start
            for inner in nodes[place + 1 :]:
                if inner.start >= end:
                    break
                if inner.rule == rule and inner.start >= done and inner.end - inner.start < end - start:
                    done = inner.end
                    yield ((start, end, text[inner.start : inner.end]),)
            yield ((start, end, shortest[rule]),)


def read_parser(path: Path) -> Parser:
    """Raises `Rejected`."""
    return _parser(read_source(path))


@lru_cache(maxsize=2)
def _parser(source: Source) -> Parser:
    return Parser(source)
