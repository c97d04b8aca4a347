"""New expressions, put together from those of the examples."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from twinrun.generators.choices import Choices
from twinrun.generators.text.examples import STRING, TEST, VALUE, Example, Expression
from twinrun.generators.text.learning import Risks
from twinrun.generators.text.tokens import Splice, applied

Scope = Mapping[str, str]

SMALL = ("0", "1", "2", "3", "-1", "-2", "7", "10")
BOUNDARIES = (
    *("0", "1", "-1", "0.5", "-0.0", "-7", "31", "32", "64", "127", "128", "255", "256", "65535", "65536"),
    *("2147483647", "2147483648", "-2147483648", "4294967296", "9007199254740993", "9223372036854775807"),
    *("1e100", "0.1"),
)
_STRINGS = ("", "a", " ", "0", "A", "é", "10", "ab" * 20)
_USUAL_OPERATORS = {VALUE: ("+", "-", "*", "/", "%"), TEST: ("<", "<=", ">", ">=", "==")}
_LONGEST = 80


class Phrases:
    def __init__(self, examples: Sequence[Example], risks: Risks) -> None:
        self._risks = risks
        donors: defaultdict[str, dict[str, tuple[Example, Expression]]] = defaultdict(dict)
        literals: defaultdict[str, dict[str, None]] = defaultdict(dict)
        peers: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for example in examples:
            whole = {(token.start, token.end) for token in example.tokens}
            for each in example.expressions:
                if each.end - each.start <= _LONGEST and (each.start, each.end) not in whole:
                    donors[each.sort].setdefault(example.text[each.start : each.end], (example, each))
            for index, token in enumerate(example.tokens):
                if token.kind in ("number", "string"):
                    literals[VALUE if token.kind == "number" else STRING][token.text] = None
                elif context := example.context(index):
                    peers[context][token.text] = None
        for sort, operators in _USUAL_OPERATORS.items():
            peers["infix", sort] |= dict.fromkeys(operators if peers["infix", sort] else ())
        self._donors = {sort: list(found.values()) for sort, found in donors.items()}
        self._literals = {sort: list(found) for sort, found in literals.items()}
        self._peers = {context: list(found) for context, found in peers.items() if found}

    def literal(self, choices: Choices, sort: str, small: bool = False) -> str | None:
        seen = self._literals.get(sort)
        if sort == VALUE:
            pool = SMALL if small else choices.pick((SMALL, SMALL, seen or SMALL, BOUNDARIES, BOUNDARIES))
            return self._risks.pick(choices, pool, lambda number: ("number", number))
        if not seen:
            return None
        quote = (text := choices.pick(seen))[0]
        return quote + choices.pick(_STRINGS) + quote if choices.chance(0.5) else text

    def peer(self, choices: Choices, context: tuple[str, str], but: str = "") -> str | None:
        """An operator or a builtin that was seen in such a place."""
        others = [text for text in self._peers.get(context, ()) if text != but]
        return self._risks.pick(choices, others, lambda text: (context, text)) if others else None

    def leaf(self, choices: Choices, sort: str, scope: Scope) -> str | None:
        names = [name for name, own in scope.items() if own == sort]
        if names and (sort not in (VALUE, STRING) or choices.chance(0.6)):
            return choices.pick(names)
        return self.literal(choices, sort)

    def operand(self, choices: Choices, sort: str, scope: Scope, depth: int) -> str | None:
        """An expression that can stand anywhere."""
        made = self.compose(choices, sort, scope, depth)
        return made and (made[0] if made[1] else f"({made[0]})")

    def compose(self, choices: Choices, sort: str, scope: Scope, depth: int) -> tuple[str, bool] | None:
        """An expression, and whether it is an operand."""
        way = choices.below(5) if depth > 0 else 0
        if way in (1, 2) and sort in _USUAL_OPERATORS and (infix := self.peer(choices, ("infix", sort))):
            left, right = (self.operand(choices, VALUE, scope, choices.below(depth)) for _ in range(2))
            return f"{left} {infix} {right}", False
        if way == 0 and (leaf := self.leaf(choices, sort, scope)):
            return leaf, not leaf.startswith("-")
        for _ in range(3 if sort in self._donors else 0):
            example, donor = self._risks.pick(choices, self._donors[sort], _text_of)
            changes = self.variations(choices, example, donor.start, donor.end, scope, depth - 1)
            if text := self.moved(choices, example, donor.start, donor.end, scope, changes):
                return text, donor.is_operand
        return None

    def variations(
        self, choices: Choices, example: Example, start: int, end: int, scope: Scope, depth: int
    ) -> list[Splice]:
        """Some of the operands and operators within a part of an example, replaced."""
        splices = []
        inner = [each for each in example.expressions if start <= each.start and each.end <= end]
        inner = [each for each in inner if each.end - each.start < end - start]
        for each in choices.many(lambda: choices.pick(inner), 0, 3, 0.6) if inner and depth >= 0 else ():
            if not example.is_in_head(each.start) and (new := self.operand(choices, each.sort, scope, depth)):
                splices.append(fitted(example, each, new))
        places = [index for index, token in enumerate(example.tokens) if start <= token.start < end]
        if (places := list(filter(example.context, places))) and choices.chance(0.3):
            splices += self.swapped(choices, example, choices.pick(places))
        return splices

    def swapped(self, choices: Choices, example: Example, index: int) -> list[Splice]:
        token, context = example.tokens[index], example.context(index)
        new = context and self.peer(choices, context, but=token.text)
        return (
            [
                (
                    token.start,
                    token.end,
                    f" {new} "
                    if example.token(index - 1).end == token.start and context and context[0] == "infix"
                    else new,
                )
            ]
            if new
            else []
        )

    def moved(
        self, choices: Choices, example: Example, start: int, end: int, scope: Scope, changes: list[Splice]
    ) -> str | None:
        """A part of an example, with its free names replaced by ones in the scope. None if there are none."""
        names = [index for index in example.names if start <= example.tokens[index].start < end]
        bound = {example.tokens[index].text for index in names if index in example.binders}
        renamed: dict[str, str] = {}
        splices = list(changes)
        for index in names:
            token = example.tokens[index]
            if token.text in bound or any(first <= token.start < last for first, last, _ in changes):
                continue
            if token.text not in renamed:
                sort = example.sort_of(token.text)
                fitting = [name for name, own in scope.items() if own == sort]
                is_read = any(e.start == token.start and e.end == token.end for e in example.expressions)
                if token.text in fitting and not choices.chance(0.3):
                    renamed[token.text] = token.text
                elif fitting:
                    renamed[token.text] = choices.pick(fitting)
                elif is_read and (literal := self.literal(choices, sort, small=True)):
                    splices.append((token.start, token.end, f"({literal})" if "-" in literal[0] else literal))
                    continue
                else:
                    return None
            splices.append((token.start, token.end, renamed[token.text]))
        return applied(example.text[start:end], [(a - start, b - start, new) for a, b, new in splices])


def fitted(example: Example, old: Expression, new: str) -> Splice:
    """Brackets stay, since a statement such as `if (x)` may need them."""
    keeps = example.text[old.start] == "(" and not (new.startswith("(") and new.endswith(")"))
    return old.start, old.end, f"({new})" if keeps else new


def _text_of(donor: tuple[Example, Expression]) -> str:
    return donor[0].text[donor[1].start : donor[1].end]
