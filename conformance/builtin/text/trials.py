"""Asks the reference about a language: which words are names, what prints, and how bold a generator can be.

Every trial is seeded and their number is fixed, so the same files and reference give the same generator.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence

from twinrun.generators.choices import SeededChoices
from twinrun.generators.text.blocks import Statement
from twinrun.generators.text.derivation import Deriver
from twinrun.generators.text.examples import Example, code_tokens
from twinrun.generators.text.grammar import Alternative
from twinrun.generators.text.learning import Risks
from twinrun.generators.text.recombination import Recombiner
from twinrun.generators.text.tokens import applied
from twinrun.languages.outcome import Outcome
from twinrun.model.errors import UsageError
from twinrun.model.language import RunReference
from twinrun.model.printed import printed
from twinrun.processes import usage

_LEAST_FUEL = 64
_FIRST_FUEL = 4096
_MOST_WORDS = 150
_MOST_PRINTERS = 30
_SAMPLE = 30
_FAILING, _HOPELESS = 0.3, 0.9
"""Shares of programs that do not run to the end: what is put up with, and what ends the run."""


class Reference:
    """Keeps its answers, and finds out how much CPU time a program that ends can need."""

    def __init__(self, run: RunReference[str]) -> None:
        self._run = run
        self._answers: dict[str, Outcome] = {}
        self.fuel = _FIRST_FUEL

    def __call__(self, text: str) -> Outcome:
        if text not in self._answers:
            self._answers[text] = self._run(text, self.fuel)
        return self._answers[text]

    def pace(self, texts: Sequence[str], fuel: int | None = None) -> list[Outcome]:
        """Run these, and from then on allow several times what the slowest that ended took."""
        slowest = 0.0
        for text in texts:
            before = usage.ended_children_seconds()
            self._answers[text] = outcome = self._run(text, fuel)
            if outcome.status in ("ok", "error", "rejected"):
                slowest = max(slowest, usage.ended_children_seconds() - before)
        self.fuel = 2 ** math.ceil(math.log2(max(_LEAST_FUEL, 5000 * slowest)))
        return [self._answers[text] for text in texts]


def own_names(texts: Sequence[str], reference: Reference) -> set[str]:
    """The words that programs chose: those that can be renamed throughout without changing the outcome."""
    words = [[token for token in code_tokens(text) if token.kind == "word"] for text in texts]
    files = Counter(word for tokens in words for word in dict.fromkeys(token.text for token in tokens))
    own = {word for word, count in files.most_common()[_MOST_WORDS:] if count <= 2}
    for word, _ in files.most_common(_MOST_WORDS):
        text, tokens = next(
            (t, ts) for t, ts in zip(texts, words, strict=True) if any(k.text == word for k in ts)
        )
        renamed = reference(applied(text, [(t.end, t.end, "q9") for t in tokens if t.text == word]))
        if renamed.status == "ok" and _shape(renamed) == _shape(reference(text)):
            own.add(word)
    return own


def _shape(outcome: Outcome) -> list[str]:
    """The output, but for what may be an address or a time."""
    return [word for word in printed(outcome).replace("q9", "").split() if not word.startswith("0x")]


def printers(examples: Sequence[Example], reference: Reference) -> list[tuple[Example, Statement]]:
    """One-line statements that print an expression. One of each first word is doubled, to see if it does."""
    candidates: dict[str, list[tuple[Example, Statement]]] = {}
    for example in examples:
        for each in example.statements:
            inside = [index for index, t in enumerate(example.tokens) if each.start <= t.start < each.end]
            has_expression = any(each.start <= e.start < each.end for e in example.expressions)
            if has_expression and not each.blocks and example.binders.isdisjoint(inside):
                word = next((example.tokens[i].text for i in inside if example.tokens[i].kind == "word"), "")
                candidates.setdefault(word, []).append((example, each))
    found = []
    for group in sorted(candidates.values(), key=len, reverse=True)[:_MOST_PRINTERS]:
        group.sort(key=lambda pair: (len(pair[1].indent), pair[1].end - pair[1].start))
        example, each = group[0]
        doubled = reference(example.text[: each.end] + example.text[each.start :])
        lines = [printed(outcome).count("\n") for outcome in (doubled, reference(example.text))]
        if doubled.status == "ok" and lines[0] > lines[1]:
            found += group[:5]
    return found


def train(
    generator: Recombiner | Deriver,
    risks: Risks,
    reference: Reference,
    rounds: int,
    watch: Callable[[Outcome], None] = lambda outcome: None,
) -> None:
    """On small programs, since the blame for a refusal is then easy to place."""
    for turn in range(rounds):
        for index in range(2 * _SAMPLE):
            outcome = reference(
                generator.generate(SeededChoices(f"{turn} {index}"), generator.trial_level, 1)
            )
            # An edited loop may end just before or just after the limit, and must not sway the weights.
            if outcome.status != "limit" or isinstance(generator, Deriver):
                risks.observe(outcome.status == "ok")
            watch(outcome)
        risks.fit()


def printing_alternatives(seen: Sequence[tuple[list[Alternative], bool]]) -> list[Alternative]:
    """Those without which programs are mostly silent, given what each program held and whether it printed."""
    found: list[Alternative] = []
    while sum(prints for _, prints in seen) >= 5 and not all(prints for _, prints in seen):
        loud = Counter(each for used, prints in seen if prints for each in dict.fromkeys(used))
        silent = Counter(each for used, prints in seen if not prints for each in dict.fromkeys(used))
        best = max(loud, key=lambda each: loud[each] - 2 * silent[each])
        if loud[best] - 2 * silent[best] < 3:
            break
        found.append(best)
        seen = [(used, prints) for used, prints in seen if best not in used]
    return found


def boldest_level(generator: Recombiner | Deriver, reference: Reference, advice: str) -> float:
    """The boldest at which most programs still run to the end."""

    def sample(level: float, allowed: float) -> tuple[list[Outcome], str]:
        outcomes: list[Outcome] = []
        while len(outcomes) < _SAMPLE and _failures(outcomes) <= allowed * _SAMPLE:
            text = generator.generate(SeededChoices(f"{level} {len(outcomes)}"), level, 1)
            outcomes.append(reference(text))
        return outcomes, text

    def runs(level: float) -> bool:
        return _failures(sample(level, _FAILING)[0]) <= _FAILING * _SAMPLE

    place = bisect_left(generator.levels, True, hi=len(generator.levels) - 1, key=runs)
    if place == len(generator.levels) - 1:
        outcomes, text = sample(generator.levels[place], 1)
        if _failures(outcomes) >= _HOPELESS * _SAMPLE:
            raise refusal(f"{_failures(outcomes)} of {_SAMPLE} generated programs", outcomes, advice, text)
    return generator.levels[place]


def _failures(outcomes: Sequence[Outcome]) -> int:
    return sum(outcome.status != "ok" for outcome in outcomes)


def refusal(what: str, outcomes: Sequence[Outcome], advice: str, program: str = "") -> UsageError:
    reasons = Counter(f"{o.kind}: {o.message}".rstrip(": ") for o in outcomes if o.status != "ok")
    lines = [f"the reference fails on {what}, so a comparison would prove nothing"]
    lines += [f"  it said: {reason}" for reason, _ in reasons.most_common(3)]
    lines += ["  the last:", *(f"    {line[:200]}" for line in program.splitlines()[:8])] if program else []
    return UsageError("\n".join([*lines, f"  try: {advice}"]))
