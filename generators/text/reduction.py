"""Reduces a text without a parser: by blocks, brackets, lines and tokens, then by literals and names.

An attempt costs a process or two, so the passes that gain most for an attempt come first, and a costlier one
runs only when those before it are stuck.
"""

import re
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from itertools import pairwise, zip_longest
from string import ascii_lowercase

from twinrun.generators.text.blocks import Statement, reindented, statements
from twinrun.generators.text.tokens import ASSIGNMENTS, Edit, Token, applied, levels, partners, tokenize

Pass = Callable[[str], Iterable[Edit]]

_LONGEST_RUN = 6
_LONGEST_HEAD = 14


def reduction(text: str, cuts: Pass | None = None) -> Generator[str, bool, None]:
    """Yields simpler texts, each once, and is sent whether the last one still fails."""
    stages: list[list[Pass]] = [
        [_statements, _blocks],
        [*filter(None, [cuts]), _lines, _items, _brackets, _definitions],
        [_runs, _operands, _heads, _literals],
        [_names, _spaces],
    ]
    tried = {hash(text)}
    rank, stage = _rank(text), 0
    while stage < len(stages):
        before = text
        for edits_of in stages[stage]:
            edits, position = list(edits_of(text)), 0
            # After a success the pass goes on from the same place: what came before would mostly fail again.
            while position < len(edits):
                candidate = applied(text, edits[position])
                if hash(candidate) not in tried and (smaller := _rank(candidate)) < rank:
                    tried.add(hash(candidate))
                    if (yield candidate):
                        text, rank, edits = candidate, smaller, list(edits_of(candidate))
                        continue
                position += 1
        stage = stage + 1 if text is before else 0


def _rank(text: str) -> tuple[int, int, int, str]:
    return len("".join(text.split())), len(text), text.count("\n"), text


def _halvings(count: int) -> Iterator[tuple[int, int]]:
    """Runs of items, long ones first, and from the end, since a use must go before its definition can."""
    length = count
    while length:
        for last in range(count, 0, -length):
            yield max(0, last - length), last
        length = (length + 1) // 2 if length > 1 else 0


def _statements(text: str) -> Iterator[Edit]:
    level = [statements(text)]
    while level:
        for block in level:
            for first, last in _halvings(len(block)):
                yield ((block[first].start, block[last - 1].end, ""),)
        level = [inner for block in level for statement in block for inner in statement.blocks]


def _all_statements(text: str) -> list[Statement]:
    return [statement for top in statements(text) for statement in top.walk()]


def _blocks(text: str) -> Iterator[Edit]:
    """A statement gives way to a block of its own, or loses a branch."""
    for statement in _all_statements(text):
        for block in statement.blocks:
            body = reindented(text[block[0].start : block[-1].end], block[0].indent, statement.indent)
            yield ((statement.start, statement.end, body),)
        for block, following in pairwise(statement.blocks):
            yield ((block[-1].end, following[-1].end, ""),)


def _lines(text: str) -> Iterator[Edit]:
    """For blocks that neither indentation nor brackets show."""
    lines = [found.span() for found in re.finditer(r".*\n|.+", text)]
    for length in (4, 3, 2, 1):
        for first in reversed(range(len(lines) - length + 1)):
            yield ((lines[first][0], lines[first + length - 1][1], ""),)
    closers = [span for span in lines if re.fullmatch(r"\s*(\w+|[)\]}]+);?\s*", text[slice(*span)])]
    for start, end in lines:
        for closer in [span for span in closers if span[0] > end][:2]:
            yield (start, end, ""), (*closer, "")


def _cut(text: str, start: int, end: int) -> tuple[int, int, str]:
    """A deletion that leaves no double space, and joins no two words."""
    before, after = text[start - 1 : start], text[end : end + 1]
    if after == " " and before in ("", " ", "\n", "\t", "(", "[", "{"):
        return start, end + 1, ""
    if (
        before == " "
        and after in ("", "\n", ")", "]", "}", ",", ";")
        and text[:start].rstrip(" ")[-1:] != "\n"
    ):
        return start - 1, end, ""
    return start, end, " " * (before.isalnum() and after.isalnum())


def _put(text: str, start: int, end: int, new: str) -> tuple[int, int, str]:
    """A replacement that joins no two words."""
    left = " " * (text[start - 1 : start].isalnum() and new[:1].isalnum())
    return start, end, left + new + " " * (text[end : end + 1].isalnum() and new[-1:].isalnum())


def _parts(tokens: list[Token], units: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The offsets of what stands between commas and semicolons."""
    parts: list[tuple[int, int]] = []
    is_new = True
    for first, end in units:
        if tokens[first].kind != "separator":
            parts.append((tokens[first].start if is_new else parts.pop()[0], tokens[end - 1].end))
        is_new = tokens[first].kind == "separator"
    return parts


def _items(text: str) -> Iterator[Edit]:
    tokens = tokenize(text)
    for units in levels(tokens):
        parts = _parts(tokens, units)
        for first, last in _halvings(len(parts)):
            if last < len(parts):
                yield ((parts[first][0], parts[last][0], ""),)
            else:
                yield ((parts[first - 1][1] if first else parts[0][0], parts[-1][1], ""),)


def _callee(tokens: list[Token], partner: dict[int, int], opener: int) -> int:
    """Where `a.b[c](` starts, given its last bracket."""
    first = opener
    while first and tokens[first - 1].end == tokens[first].start:
        before = tokens[first - 1]
        if before.kind == "close" and first - 1 in partner:
            first = partner[first - 1]
        elif before.kind == "word" or before.text in (".", ":", "::"):
            first -= 1
        else:
            break
    return first


def _brackets(text: str) -> Iterator[Edit]:
    """A bracket, or a call, gives way to one of its items or to a number."""
    tokens = tokenize(text)
    partner = partners(tokens)
    insides = {units[0][0] - 1: units for units in levels(tokens)[1:]}
    for opener in sorted(index for index in partner if index < partner[index]):
        units, end = insides.get(opener, []), tokens[partner[opener]].end
        start = tokens[_callee(tokens, partner, opener)].start
        nested = [(tokens[a].start, tokens[b - 1].end) for a, b in units if b - a > 1]
        for inner in [*_parts(tokens, units)[:4], *nested[:4]]:
            yield (_put(text, start, end, text[slice(*inner)]),)
        yield (_put(text, start, end, "0"),)
        yield (_put(text, start, end, "1"),)


def _definitions(text: str) -> Iterator[Edit]:
    """A line that gives a name a value goes, and the value takes the place of the name."""
    tokens = tokenize(text)
    for index, (name, sign) in enumerate(pairwise(tokens)):
        if name.kind == "word" and sign.text in ASSIGNMENTS:
            start, end = text.rfind("\n", 0, name.start) + 1, text.find("\n", sign.end) + 1
            value = text[sign.end : end].strip().removesuffix(";")
            uses = [token for token in tokens[index:] if token.text == name.text and token.start >= end]
            if end and value and 0 < len(uses) <= 3:
                for new in (value, f"({value})"):
                    yield (start, end, ""), *((use.start, use.end, new) for use in uses)


def _runs(text: str) -> Iterator[Edit]:
    """Neighbouring units of one line go, such as an operator and its operand."""
    tokens = tokenize(text)
    for units in levels(tokens):
        for first in range(len(units)):
            for last in reversed(range(first, min(len(units), first + _LONGEST_RUN))):
                start = tokens[units[first][0]].start
                if "\n" not in text[start : tokens[units[last][0]].start]:
                    yield (_cut(text, start, tokens[units[last][1] - 1].end),)


def _operands(text: str) -> Iterator[Edit]:
    """A variable gives way to a number, or to an earlier one, so that its definition can go."""
    tokens = tokenize(text)
    counts = Counter(token.text for token in tokens)
    defined = [a.text for a, b in pairwise(tokens) if a.kind == "word" and b.text in ASSIGNMENTS]
    seen = set()
    for token, following in zip_longest(tokens, tokens[1:]):
        is_called = following is not None and following.text in ("(", ".", *ASSIGNMENTS)
        if token.kind == "word" and not is_called and (token.text in seen or counts[token.text] == 1):
            for new in ("0", "1", *[name for name in defined[:1] if name != token.text]):
                yield ((token.start, token.end, new),)
        seen.add(token.text)


def _heads(text: str) -> Iterator[Edit]:
    """`if c then X end` within a line gives way to X."""
    tokens = tokenize(text)
    for units in levels(tokens):
        spans = [(tokens[first].start, tokens[end - 1].end) for first, end in units]
        words = [place for place, (first, _) in enumerate(units) if tokens[first].kind == "word"]
        for closer in words:
            if (
                text[spans[closer][1] :][:1] not in ("", "\n", ")", ";")
                or tokens[units[closer][0] - 1].kind == "operator"
            ):
                continue
            start = text.rfind("\n", 0, spans[closer][0]) + 1
            line = [place for place in words if place < closer and spans[place][0] >= start]
            for last in line[1:_LONGEST_HEAD]:
                yield _cut(text, spans[line[0]][0], spans[last][1]), _cut(text, *spans[closer])


def _literals(text: str) -> Iterator[Edit]:
    tokens = tokenize(text)
    counts = Counter(token.text for token in tokens)
    for kind, literal, start, end in tokens:
        if kind == "number":
            simpler = ["0", "1", "2", literal.partition(".")[0], literal[:-1], "9" * (len(literal) - 1)]
            for new in filter(None, simpler):
                if counts[literal] > 1:  # Two equal numbers may have to stay equal.
                    yield tuple((each.start, each.end, new) for each in tokens if each.text == literal)
                yield ((start, end, new),)
        elif kind == "string":
            for first, last in _halvings(len(literal) - 2):
                yield ((start + 1 + first, start + 1 + last, ""),)
            yield ((start, end, "0"),)


def _names(text: str) -> Iterator[Edit]:
    tokens = [token for token in tokenize(text) if token.kind == "word"]
    taken = {token.text.lstrip("$@").lower() for token in tokens}
    letter = next((letter for letter in ascii_lowercase if letter not in taken), None)
    for name in dict.fromkeys(token.text for token in tokens) if letter else ():
        sigil, bare = name[: len(name) - len(name.lstrip("$@"))], name.lstrip("$@")
        if letter and len(bare) > 1:
            new = sigil + (letter.upper() if bare[0].isupper() else letter)
            yield tuple((token.start, token.end, new) for token in tokens if token.text == name)


def _spaces(text: str) -> Iterator[Edit]:
    """Only what a reader would not miss."""
    for pattern in (r"(?m)^\s*\n", r"(?m)[ \t]+$", r"(?<=\S )[ \t]+(?=\S)", r"\A[ \t]+"):
        yield tuple((*found.span(), "") for found in re.finditer(pattern, text))
    for stranded in re.finditer(r"\b(?:let|var|val|local|const)(\n[ \t]*)", text):
        yield ((*stranded.span(1), " "),)
    for block in re.finditer(r"\{(\n[ \t]*)[^\n{}]{1,20}(\n[ \t]*)\}", text):
        yield (*block.span(1), " "), (*block.span(2), " ")
