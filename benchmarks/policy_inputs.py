"""How well generated inputs test a policy: the rules they make true, and the small changes they expose.

    python benchmarks/policy_inputs.py examples/policies/*

Every token that has a replacement below is changed, one at a time. A change that the static checks refuse is
left out, and so is one in a message. One that cannot alter any decision counts as missed.
"""

import argparse
import re
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

from twinrun.builtin.rego import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.languages.context import Context
from twinrun.languages.outcome import Stop
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.modules import parse_file
from twinrun.languages.rego.policies import Policy, survey
from twinrun.languages.rego.tokens import Cursor
from twinrun.languages.source import Inputs, Source
from twinrun.model.language import Corpus
from twinrun.optimized.rego.engine import Prepared

PAIRS = "== != < <= > >= + - * / & | true false startswith endswith lower upper any all max min"
WORDS = [*PAIRS.split(), "trim_prefix", "trim_suffix"]
SWAPS = {word: WORDS[index ^ 1] for index, word in enumerate(WORDS)} | {"not": "", "contains": "startswith"}


def replacement(token, before):
    if token.kind == "number":
        return str(int(token.text) + 1)
    if token.kind == "string":
        return None if " " in token.text else f"{token.text[:-1]}x{token.text[-1]}"
    if token.kind == "name" and before.text == ".":
        return f"{token.text}x"
    return SWAPS.get(token.text)


def changes(policy):
    """A description of each change, and the modules with it."""
    for text in policy.texts:
        cursor, whole = Cursor(text.source), text.source.text
        before = cursor.token
        while cursor.token.kind != "end" and not text.source.name.endswith("_test.rego"):
            token = cursor.advance()
            new, before = replacement(token, before), token
            line = whole[whole.rfind("\n", 0, token.offset) + 1 :]
            if new is not None and not re.match(r"package |import ", line):
                source = Source(whole[: token.offset] + new + whole[token.offset + len(token.text) :])
                yield f"{text.source.at(token.offset)}: {token.text} -> {new}", text, source


def decider(case):
    prepared = cache(lambda query: Prepared(replace(case, query=query), Context()))

    def decide(asked):
        try:
            return prepared(asked.query).decide(asked.input, Context()).result
        except Stop as stop:
            return stop.status, stop.kind

    return decide


def measure(folder, count, seed, verbose):
    started = time.process_time()
    language = LANGUAGE.on_corpus(Corpus((folder,)), None)
    searching = time.process_time() - started
    # The policy's own tests have no input, and do not count.
    found = [case for case in language.examples if "test_" not in LANGUAGE.show(replace(case, modules=()))][
        :count
    ]
    features = frozenset(LANGUAGE.default_features())
    cases = found + [
        language.generate(SeededChoices(f"{seed}/{n}"), features, 1) for n in range(count - len(found))
    ]
    (coverage,) = language.coverage
    never = goals = set(coverage.goals())
    for case in cases:
        never = never - set(coverage.reached(case)) if never else never
    files = survey([folder], Inputs())
    policy = files.policy or Policy(files.others, [], Inputs())
    original = replace(cases[0], modules=tuple(policy.without_tests()))
    expected = list(map(decider(original), cases))
    tried, missed = 0, []
    for change, text, source in changes(policy):
        try:
            changed = text._replace(parsed=parse_file(source, None))
            texts = [changed if other is text else other for other in policy.texts]
            mutant = replace(original, modules=tuple(Policy(texts, [], Inputs()).without_tests()))
            analyse(mutant)
        except Stop:
            continue
        tried, decide = tried + 1, decider(mutant)
        if all(decide(case) == answer for case, answer in zip(cases, expected, strict=True)):
            missed.append(change)
    print(
        f"{folder.name}: {len(goals) - len(never)} of {len(goals)} rules held, "
        f"{tried - len(missed)} of {tried} changes exposed; "
        f"the search took {searching:.1f} s and gave {len(found)} of the {count} inputs"
    )
    for line in [*sorted(never), *missed] if verbose else ():
        print(f"    {line}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--inputs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="List what was missed.")
    options = parser.parse_args()
    for each in options.folders:
        measure(each, options.inputs, options.seed, options.verbose)
