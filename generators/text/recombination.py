"""New programs from examples: one example, with a few edits that draw on all of them."""

from collections.abc import Callable, Sequence

from twinrun.generators.choices import Choices
from twinrun.generators.text.blocks import Statement, reindented
from twinrun.generators.text.examples import STRING, TEST, VALUE, Example, Expression
from twinrun.generators.text.learning import Risks
from twinrun.generators.text.phrases import Phrases, fitted
from twinrun.generators.text.tokens import Splice, applied

Change = Callable[[Choices, Example], list[Splice]]
"""An edit of an example: nothing, if it finds no place."""

_LONGEST_STATEMENT = 600


class Recombiner:
    """`printers` are statements that print an expression, which is how a new one gets to be compared."""

    levels = (0.8, 0.7, 0.5, 0.3, 0.1)
    """The chance of one more edit, from the boldest."""
    trial_level = 0.1

    def __init__(
        self, examples: Sequence[Example], printers: Sequence[tuple[Example, Statement]], risks: Risks
    ) -> None:
        self._examples, self._printers, self._risks = examples, printers, risks
        self.phrases = Phrases(examples, risks)
        self.changes: dict[str, tuple[int, Change]] = {
            "literal": (3, self._move_literal),
            "operator": (3, self._swap_operator),
            "name": (2, self._rename),
            "expression": (3, self._replace_expression),
            "operand": (2, self._extend_expression),
            "probe": (6, self._print_expression),
            "statement": (3, self._splice_statement),
            "slice": (2, self._borrow_statement),
            "copy": (2, self._copy_statement),
            "deletion": (1, self._delete_statement),
            "exchange": (1, self._exchange_statements),
        }

    def generate(self, choices: Choices, level: float, scale: int) -> str:
        self._risks.decisions = []
        example = choices.pick(self._examples)
        weights = [
            (round(30 * w * self._risks.share(name)) or 1, name) for name, (w, _) in self.changes.items()
        ]

        def edit() -> list[Splice]:
            for _ in range(4):
                made = len(self._risks.decisions)
                name = choices.weighted(weights)
                if splices := self.changes[name][1](choices, example):
                    self._risks.decisions.append(name)
                    return splices
                del self._risks.decisions[made:]
            return []

        edits = choices.many(edit, 1, 6 * scale, level)
        return applied(example.text, [splice for splices in edits for splice in splices])

    def _move_literal(self, choices: Choices, example: Example) -> list[Splice]:
        if not (literals := [token for token in example.tokens if token.kind in ("number", "string")]):
            return []
        kind, text, start, end = choices.pick(literals)
        if text.isdecimal() and len(text) < 20 and choices.chance(0.25):
            new: str | None = str(int(text) + choices.pick((1, -1)))
        else:
            new = self.phrases.literal(
                choices, VALUE if kind == "number" else STRING, example.is_in_head(start)
            )
        is_bare = not (new and new.startswith("-")) or example.text[:start].rstrip()[-1:] in "=,([{"
        return [(start, end, new if is_bare else f"({new})")] if new else []

    def _swap_operator(self, choices: Choices, example: Example) -> list[Splice]:
        places = list(filter(example.context, range(len(example.tokens))))
        return self.phrases.swapped(choices, example, choices.pick(places)) if places else []

    def _rename(self, choices: Choices, example: Example) -> list[Splice]:
        if not (uses := [index for index in example.names if index not in example.binders]):
            return []
        _, name, start, end = example.tokens[choices.pick(uses)]
        others = [
            n for n, sort in example.scope(start).items() if sort == example.sort_of(name) and n != name
        ]
        return [(start, end, choices.pick(others))] if others else []

    def _expression(self, choices: Choices, example: Example) -> Expression | None:
        """Seldom the bound of a loop, which would mostly make it endless."""
        for _ in range(2 if example.expressions else 0):
            found = choices.pick(example.expressions)
            if not example.is_in_head(found.start) or choices.chance(0.2):
                return found
        return None

    def _replace_expression(self, choices: Choices, example: Example) -> list[Splice]:
        old = self._expression(choices, example)
        new = old and self.phrases.operand(choices, old.sort, example.scope(old.start), choices.between(1, 2))
        return [fitted(example, old, new)] if old and new else []

    def _extend_expression(self, choices: Choices, example: Example) -> list[Splice]:
        if not (old := self._expression(choices, example)):
            return []
        infix = self.phrases.peer(choices, ("infix", "logic" if old.sort == TEST else old.sort))
        other = infix and self.phrases.operand(choices, old.sort, example.scope(old.start), choices.below(2))
        if not other:
            return []
        text = example.text[old.start : old.end]
        left, right = choices.shuffled([text if old.is_operand else f"({text})", other])
        return [(old.start, old.end, f"({left} {infix} {right})")]

    def _place(self, choices: Choices, example: Example) -> tuple[int, str]:
        """Where a statement can go, and its indentation there."""
        if not example.statements or not choices.chance(0.7):
            return len(example.text), ""
        statement = choices.pick(example.statements)
        return statement.start, statement.indent

    def _print_expression(self, choices: Choices, example: Example) -> list[Splice]:
        if not self._printers:
            return []
        offset, indent = self._place(choices, example)
        scope = example.scope(offset)
        donor, statement = self._risks.pick(choices, self._printers, _text_of)
        inside = [each for each in donor.expressions if statement.start <= each.start < statement.end]
        old = max(inside, key=lambda each: each.end - each.start)
        sort = self._risks.pick(
            choices, (VALUE, VALUE, VALUE, TEST, STRING, old.sort), lambda s: ("print", s)
        )
        if not (new := self.phrases.compose(choices, sort, scope, choices.between(1, 3))):
            return []
        change = [fitted(donor, old, new[0])]
        text = self.phrases.moved(choices, donor, statement.start, statement.end, scope, change)
        return [(offset, offset, reindented(text, statement.indent, indent))] if text else []

    def _varied(
        self, choices: Choices, donor: Example, statement: Statement, example: Example, place: tuple[int, str]
    ) -> list[Splice]:
        if statement.end - statement.start > _LONGEST_STATEMENT:
            return []
        offset, indent = place
        scope = example.scope(offset)
        changes = self.phrases.variations(choices, donor, statement.start, statement.end, scope, 1)
        text = self.phrases.moved(choices, donor, statement.start, statement.end, scope, changes)
        self._risks.decisions.append(("starts with", donor.text[statement.start : statement.end].split()[0]))
        return [(offset, offset, reindented(text, statement.indent, indent))] if text else []

    def _splice_statement(self, choices: Choices, example: Example) -> list[Splice]:
        if not (donor := choices.pick(self._examples)).statements:
            return []
        return self._varied(
            choices, donor, choices.pick(donor.statements), example, self._place(choices, example)
        )

    def _copy_statement(self, choices: Choices, example: Example) -> list[Splice]:
        if not example.statements:
            return []
        statement = choices.pick(example.statements)
        return self._varied(choices, example, statement, example, (statement.start, statement.indent))

    def _borrow_statement(self, choices: Choices, example: Example) -> list[Splice]:
        """A statement from the top of another example, with the earlier ones that mention its names."""
        if not (donor := choices.pick(self._examples)).top:
            return []
        last = choices.below(len(donor.top))
        names = [donor.tokens[index] for index in donor.names]
        taken = {example.tokens[index].text for index in example.names}
        needed: set[str] = set()
        pieces: list[str] = []
        for statement in reversed(donor.top[: last + 1]):
            own = [token for token in names if statement.start <= token.start < statement.end]
            if not pieces or not needed.isdisjoint(token.text for token in own):
                needed.update(token.text for token in own)
                clashes = [
                    (t.end - statement.start, t.end - statement.start, "2") for t in own if t.text in taken
                ]
                pieces.append(applied(donor.text[statement.start : statement.end], clashes))
        text = "".join(reversed(pieces))
        offset, indent = self._place(choices, example)
        return [(offset, offset, reindented(text, "", indent))] if len(text) <= _LONGEST_STATEMENT else []

    def _delete_statement(self, choices: Choices, example: Example) -> list[Splice]:
        bound = [example.tokens[index].start for index in example.binders]
        plain = [each for each in example.statements if not any(each.start <= at < each.end for at in bound)]
        return [((each := choices.pick(plain)).start, each.end, "")] if plain else []

    def _exchange_statements(self, choices: Choices, example: Example) -> list[Splice]:
        blocks = [example.top, *(block for each in example.statements for block in each.blocks)]
        if not (blocks := [block for block in blocks if len(block) > 1]):
            return []
        block = choices.pick(blocks)
        place = choices.below(len(block) - 1)
        one, other = block[place : place + 2]
        return [
            (one.start, other.end, example.text[other.start : other.end] + example.text[one.start : one.end])
        ]


def _text_of(printer: tuple[Example, Statement]) -> str:
    return printer[0].text[printer[1].start : printer[1].end]
