"""Finds a program's statements, and the blocks inside them, from its indentation and brackets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from twinrun.generators.text.tokens import partners, tokenize

_CONTINUES = re.compile(r"[)\]}{]|(end\w*|else|elseif|elsif|elif|until|except|catch|finally|fi|done|esac)\b")
_COMMENT = re.compile(r"#(?![\w\[(])|//|--|;|%|/\*|\*[ /]|\(\*")
_DEEPEST = 60


@dataclass
class Statement:
    """Whole lines: a first one, what is indented under it, and lines such as `else` and `end`."""

    start: int
    end: int
    indent: str
    blocks: list[list["Statement"]] = field(default_factory=list)
    is_comment: bool = False

    def walk(self) -> Iterator["Statement"]:
        yield self
        for block in self.blocks:
            for statement in block:
                yield from statement.walk()


def statements(text: str) -> list[Statement]:
    """Those at the top of the text."""
    tokens = tokenize(text)
    reach = {tokens[a].start: tokens[b].start for a, b in partners(tokens).items() if a < b}
    lines = list(re.finditer(r"^([^\S\n]*)(\S.*)\n?", text, re.MULTILINE))

    def group(first: int, last: int, depth: int) -> list[Statement]:
        found = []
        while first < last:
            head, at = lines[first], first + 1
            statement = Statement(*head.span(), head[1], is_comment=bool(_COMMENT.match(head[2])))
            closed = 0 if statement.is_comment else max(reach.get(n, 0) for n in range(*head.span()))
            while at < last and not statement.is_comment:
                inner = at
                while at < last and (
                    len(lines[at][1]) > len(head[1]) or (lines[at].end() <= closed and depth < _DEEPEST)
                ):
                    at += 1
                if inner < at and depth < _DEEPEST:
                    statement.blocks.append(group(inner, at, depth + 1))
                if at == last or not (lines[at].start() <= closed or _continues(lines[at], head)):
                    break
                at += 1
            statement.end, first = lines[at - 1].end(), at
            found.append(statement)
        return found

    return group(0, len(lines), 0)


def _continues(line: re.Match[str], head: re.Match[str]) -> bool:
    return line[1] == head[1] and bool(_CONTINUES.match(line[2]))


def reindented(text: str, old: str, new: str) -> str:
    """Whole lines, moved from one indentation to another."""
    lines = text.removesuffix("\n").split("\n")
    return "".join(f"{new}{line.removeprefix(old)}\n" if line.strip() else "\n" for line in lines)
