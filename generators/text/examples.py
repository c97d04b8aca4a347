"""What can be told about an example program without a parser: its expressions, its names and their scopes.

All of it is guesswork. A wrong guess makes a program that the reference refuses, and is learnt from.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import pairwise

from twinrun.generators.text.blocks import Statement, statements
from twinrun.generators.text.tokens import ASSIGNMENTS, Token, levels, partners, tokenize

# The sorts of expression. `VALUE` is a number, or anything unknown.
VALUE, STRING, TEST, LIST, FUNCTION, OBJECT = "value", "string", "test", "list", "function", "object"

COMPARISONS = frozenset({"<", "<=", ">", ">=", "==", "!=", "~=", "<>", "===", "!=="})
_INFIX_WORDS = frozenset({"and", "or", "xor", "mod", "div"})
_PREFIXES = frozenset({"-", "!", "~", "#", "not"})
_MEMBERS = frozenset({".", ":", "::", "->"})
_CONSTANTS = {"true": TEST, "false": TEST, "nil": OBJECT, "null": OBJECT, "none": OBJECT}
_NOTHING = Token("separator", "", -1, -1)


@dataclass(frozen=True)
class Expression:
    start: int
    end: int
    sort: str
    is_operand: bool
    """It needs no brackets beside an operator."""


class Example:
    """`own` has the words that programs chose, as opposed to the language's keywords and builtins."""

    def __init__(self, text: str, own: Container[str]) -> None:
        self.text = text = text if text.endswith("\n") else f"{text}\n"
        self.top = [statement for statement in statements(text) if not statement.is_comment]
        self.statements = [each for top in self.top for each in top.walk() if not each.is_comment]
        self.tokens = code_tokens(text)
        self._partner = partners(self.tokens)
        self.names = [
            index
            for index, token in enumerate(self.tokens)
            if token.kind == "word" and token.text in own and not self._is_member(index)
        ]
        self._is_name = set(self.names)
        self.binders = self._binders()
        self.sorts = {self.tokens[index].text: sort for index in self.names if (sort := self._usage(index))}
        # Twice, since the sorts of names come from the expressions that they are given.
        self._sort_names(self._expressions())
        self.expressions = self._expressions()
        self._scopes = list(self._scopes_in(self.top, len(text) + 1))

    def token(self, index: int) -> Token:
        return self.tokens[index] if 0 <= index < len(self.tokens) else _NOTHING

    def sort_of(self, name: str) -> str:
        return self.sorts.get(name, VALUE)

    def scope(self, offset: int) -> dict[str, str]:
        """The names that can be used here, and their sorts."""
        return {name: self.sort_of(name) for name, start, end in self._scopes if start <= offset < end}

    def is_in_head(self, offset: int) -> bool:
        """Whether it is in a line that opens a block, and so may be the bound of a loop."""
        return any(each.blocks and each.start <= offset < each.blocks[0][0].start for each in self.statements)

    def context(self, index: int) -> tuple[str, str] | None:
        """For an operator or a builtin: a key that it shares with those which could stand in its place."""
        token, before, after = self.token(index), self.token(index - 1), self.token(index + 1)
        if index in self._is_name or token.kind not in ("word", "operator") or self._starts_line(index):
            return None
        if self._is_infix(index):
            if token.text in COMPARISONS:
                return "infix", TEST
            return "infix", STRING if "string" in (before.kind, after.kind) else "logic" if token.text in (
                "&&",
                "||",
                "and",
                "or",
            ) else VALUE
        if token.text.lower() in _CONSTANTS:
            return "constant", ""
        if token.kind == "word" and after.text == "(" and self._touches(index + 1):
            inside = self.tokens[index + 2 : self._partner.get(index + 1, index)]
            owner = self.token(index - 2).text if self._is_member(index) else ""
            return f"call {owner}", str(sum(each.text == "," for each in inside))
        return ("head", token.kind) if before.text == "(" and not self._touches(index + 1) else None

    def _touches(self, index: int) -> bool:
        return self.token(index - 1).end == self.token(index).start

    def _starts_line(self, index: int) -> bool:
        return index == 0 or "\n" in self.text[self.token(index - 1).end : self.token(index).start]

    def _is_member(self, index: int) -> bool:
        return self.token(index - 1).text in _MEMBERS and self._touches(index) and self._touches(index - 1)

    def _is_infix(self, index: int) -> bool:
        token, before = self.token(index), self.token(index - 1)
        if token.text in _INFIX_WORDS:
            return before.text != "("
        is_update = token.text.endswith("=") and token.text not in COMPARISONS
        follows_operand = before.kind in ("number", "string", "close") or index - 1 in self._is_name
        return (
            token.kind == "operator"
            and not is_update
            and token.text not in (*_MEMBERS, *ASSIGNMENTS, "++", "--", "=>", "?")
            and (follows_operand or self._is_member(index - 1) or before.text.lower() in _CONSTANTS)
            and self.token(index + 1).kind not in ("separator", "close")
        )

    def _binders(self) -> set[int]:
        """First occurrences, names after a word such as `let` that is seen before one, and parameters."""
        first: dict[str, int] = {}
        for index in self.names:
            first.setdefault(self.tokens[index].text, index)
        found = set(first.values())
        declarers = {
            self.token(index - 1).text
            for index in found
            if self.token(index - 1).kind == "word" and not self._starts_line(index)
        }
        declarers -= {*first, "return", "in"}
        found |= {i for i in self.names if self.token(i - 1).text in declarers and not self._starts_line(i)}
        for index, token in enumerate(self.tokens):
            if token.text == "(" and (index - 1 in found or self.token(index - 1).text in ("function", "fn")):
                found |= self._is_name.intersection(range(index, self._partner.get(index, index)))
        return found

    def _usage(self, index: int) -> str | None:
        after = self.token(index + 1).text if self._touches(index + 1) else ""
        return OBJECT if self._is_member(index + 2) else {"(": FUNCTION, "[": LIST}.get(after)

    def _sort_names(self, expressions: list[Expression]) -> None:
        starting = {each.start: each for each in sorted(expressions, key=lambda each: each.end)}
        for index in self.names:
            if self.token(index + 1).text in ASSIGNMENTS and (
                value := starting.get(self.token(index + 2).start)
            ):
                self.sorts.setdefault(self.tokens[index].text, value.sort)

    def _expressions(self) -> list[Expression]:
        found: list[Expression] = []
        for units in levels(self.tokens):
            chain: list[Expression] = []
            infixes: list[str] = []
            index, last = units[0][0] if units else 0, units[-1][1] if units else 0
            while index < last:
                end, operand = self._operand(index, last)
                found += [operand] if operand else []
                chain += [operand] if operand else []
                if operand and end < last and self._is_infix(end):
                    infixes.append(self.tokens[end].text)
                    end += 1
                else:
                    if len(chain) > 1 and "\n" not in self.text[chain[0].start : chain[-1].end]:
                        sorts = {each.sort for each in chain}
                        is_test = TEST in sorts or not COMPARISONS.isdisjoint(infixes)
                        sort = TEST if is_test else STRING if STRING in sorts else chain[0].sort
                        found.append(Expression(chain[0].start, chain[-1].end, sort, False))
                    chain, infixes = [], []
                index = end
        return found

    def _operand(self, first: int, last: int) -> tuple[int, Expression | None]:
        """Where the likes of `-a.b(c)[d]` ends, and it, unless it is no expression."""
        core = first
        while core + 1 < last and self.tokens[core].text in _PREFIXES and not self._starts_line(core + 1):
            core += 1
        token, end = self.tokens[core], max(core, self._partner.get(core, core)) + 1
        if token.kind in ("operator", "separator", "close"):
            return first + 1, None
        while end < last and self._touches(end):
            if self._partner.get(end, 0) > end and self.tokens[end].text != "{":
                end = self._partner[end] + 1
            elif self.token(end + 1).kind == "word" and self._is_member(end + 1):
                end += 2
            else:
                break
        is_alone, after = end == core + 1, self.token(end).text
        is_keyword = token.kind == "word" and is_alone and core not in self._is_name
        start, stop = self.tokens[first].start, self.tokens[end - 1].end
        if (
            (is_keyword and token.text.lower() not in _CONSTANTS)
            or (self._starts_line(first) and not self._is_infix(end))
            or (after.endswith("=") and after not in COMPARISONS)
            or not self.binders.isdisjoint(range(core, end))
            or "\n" in self.text[start:stop]
        ):
            return end, None
        sort = VALUE
        if core > first:
            sort = TEST if self.tokens[first].text in ("!", "not") else VALUE
        elif is_alone and token.kind == "word":
            sort = _CONSTANTS[token.text.lower()] if is_keyword else self.sort_of(token.text)
        elif token.text in ("[", "{") and self._partner.get(core) == end - 1:
            sort = LIST
        elif token.kind == "string" or token.text.lower() in ("str", "string", "tostring"):
            sort = STRING
        return end, Expression(start, stop, sort, core == first)

    def _scopes_in(self, block: list[Statement], end: int) -> Iterator[tuple[str, int, int]]:
        binders = [self.tokens[index] for index in sorted(self.binders)]
        for statement in block:
            head = statement.blocks[0][0].start if statement.blocks else statement.end
            bound = [token for token in binders if statement.start <= token.start < head]
            for place, token in enumerate(bound):
                before = self.text[statement.start : token.start]
                is_local = "(" in before.lstrip(" \t(") or before.split()[:1] == ["for"]
                if is_local or (place and statement.blocks):
                    yield token.text, head if statement.blocks else token.end, statement.end
                else:
                    yield token.text, statement.end, end
            for inner in statement.blocks:
                yield from self._scopes_in(inner, inner[-1].end)


def code_tokens(text: str) -> list[Token]:
    """Without comments: lines that are one, and ends of lines after the same mark."""
    comments = [each for top in statements(text) for each in top.walk() if each.is_comment]
    marks = {text[each.start : each.end].split()[0] for each in comments} & {"--", "#", "//", ";"}
    starts = {each.start + len(each.indent) for each in comments}
    kept, skipped_to = [], 0
    for before, token in pairwise([_NOTHING, *tokenize(text)]):
        if token.start in starts or (
            token.text in marks and before.end < token.start and text[token.end : token.end + 1] == " "
        ):
            skipped_to = text.find("\n", token.start) % (len(text) + 1)
        if token.start >= skipped_to:
            kept.append(token)
    return kept
