"""Generated and damaged cases, for the tests of unification and While."""

from itertools import combinations

from twinrun.generators.choices import SeededChoices, swarm
from twinrun.languages.context import Context
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source


def read(language, text):
    return language.parse(Source(text, "test"), Inputs())


def generated(language, count, features=None):
    for seed in range(count):
        choices = SeededChoices(seed)
        yield language.generate(
            choices, swarm(choices, features or list(language.features)), 1 + seed % 7 // 6 * 3
        )


def damaged(language, count, scraps):
    """Valid source with a few characters dropped, repeated or replaced by one of the scraps."""
    for seed, case in enumerate(generated(language, count)):
        choices, text = SeededChoices(seed), language.show(case)
        for _ in range(choices.between(1, 3)):
            start = choices.below(len(text))
            end = start + choices.between(0, 4)
            text = text[:start] + choices.pick(("", text[start:end] * 2, choices.pick(scraps))) + text[end:]
        yield text


def switch_subsets(language):
    names = list(language.switches)
    return [frozenset(subset) for size in range(len(names) + 1) for subset in combinations(names, size)]


def outcome(evaluate, case, **settings):
    try:
        return evaluate(case, Context(**settings))
    except Stop as stop:
        return stop.outcome()
