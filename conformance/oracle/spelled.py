"""A tree together with a text that must parse to it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from twinrun.engines.base import evaluate_safely
from twinrun.generators.spelling import Hand, Spelling
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.languages.source import Inputs, Source
from twinrun.model.language import Language
from twinrun.model.verdict import AGREE, Verdict, brief, disagree
from twinrun.oracle.notation import write_tree

PRINTED = 0
"""The seed that stands for the language's own printer."""

_OTHER_SEEDS = 3


@dataclass(frozen=True)
class Spelled:
    tree: Any
    text: str = field(compare=False)
    seed: int = field(compare=False)
    habits: tuple[str, ...] = field(compare=False)
    spelling: Spelling[Any] = field(compare=False)

    def read(self, language: Language[Any]) -> Outcome:
        """Its value is the tree that the parser gives."""
        source = Source(self.text)
        return evaluate_safely(lambda *_: Outcome("ok", language.parse(source, Inputs())), None, Context())

    def verdict(self, read: Outcome) -> Verdict:
        if read.status != "ok":
            return disagree("the parser refuses valid text", brief(read.message.partition("\n")[0]))
        # Written out, since 1 equals 1.0 and 0.0 equals -0.0.
        meant, got = (write_tree(tree, self.spelling.root) for tree in (self.tree, read.value))
        if meant == got:
            return AGREE
        start = max(0, next((i for i, (a, b) in enumerate(zip(meant, got, strict=False)) if a != b), 0) - 30)
        meant, got = ("..." * bool(start) + brief(text[start:], 120) for text in (meant, got))
        return disagree("the parser misreads text", f"expected {meant}, got {got}")

    def steps(self, language: Language[Any]) -> Iterator["Spelled"]:
        for habit in self.habits:
            yield from spelled(language, self.tree, self.seed, set(self.habits) - {habit})
        for tree in language.steps(self.tree):
            # A habit that shows only now and then may need another seed to show in the smaller tree.
            for seed in range(self.seed, self.seed + 1 + _OTHER_SEEDS * bool(self.habits)):
                yield from spelled(language, tree, seed, self.habits)


def spelled(
    language: Language[Any], tree: object, seed: int, habits: Collection[str] | None = None
) -> Iterator[Spelled]:
    """One, or none if the tree cannot be written."""
    for spelling in language.spellings[:1]:
        hand = Hand(seed, habits)
        with suppress(Unsupported):
            text = spelling.write(tree, hand)
            if seed == PRINTED:
                text, hand.habits = language.show(tree), set()
            yield Spelled(tree, text, seed, tuple(sorted(hand.habits)), spelling)
