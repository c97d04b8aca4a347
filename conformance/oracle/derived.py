"""Lets inflated and spelled cases pass for cases of their language, so that they are reduced, saved and
replayed like any other. A comment on the first line of the text says what they are.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from twinrun.engines.base import evaluate_safely
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.languages.suggest import suggestion
from twinrun.model.inflation import MAGNITUDES
from twinrun.model.language import Language
from twinrun.oracle.inflated import Inflated, Reference
from twinrun.oracle.notation import read_tree, write_tree
from twinrun.oracle.spelled import Spelled

_INFLATED = re.compile(r"\S+ twinrun inflates this: (\S+) (\d{1,9}), variant (\d{1,9})\b")
_SPELLED = re.compile(r"\S+ twinrun spelled this \((\d{1,18})([^)\n]*)\) from ([^\n]*)\n")
_LARGEST = 10 * MAGNITUDES[-1]


def with_derived_cases(language: Language[Any], reference: Reference) -> Language[Any]:
    if not language.comment:
        return language

    def parse(source: Source, inputs: Inputs) -> Any:
        if header := _INFLATED.match(source.text):
            return _inflated(language, reference, source, inputs, header)
        if (header := _SPELLED.match(source.text)) and language.spellings:
            spelling = language.spellings[0]
            try:
                tree = read_tree(header[3], spelling.root)
            except ValueError as error:
                raise Rejected("syntax", f"this is no tree: {error}", source.at(header.start(3))) from None
            return Spelled(
                tree, source.text[header.end() :], int(header[1]), tuple(header[2].split()), spelling
            )
        return language.parse(source, inputs)

    def show(case: Any) -> str:
        if type(case) is Inflated:
            how = f"{case.inflation.name} {case.size}, variant {case.variant}"
            what = f"{case.size:,} {case.inflation.description}"
            return f"{language.comment} twinrun inflates this: {how} ({what})\n{language.show(case.small)}"
        if type(case) is Spelled:
            how, tree = " ".join([str(case.seed), *case.habits]), write_tree(case.tree, case.spelling.root)
            return f"{language.comment} twinrun spelled this ({how}) from {tree}\n{case.text}"
        return language.show(case)

    def size(case: Any) -> int:
        # One more than the case written out, so that reduction prefers that.
        return language.size(case.whole) + 1 if type(case) is Inflated else language.size(_tree(case))

    def traits(case: Any) -> frozenset[str]:
        if type(case) is Inflated:
            return language.traits(case.small) | {inflation_trait(case.inflation.name)}
        return language.traits(_tree(case))

    def steps(case: Any) -> Iterable[Any]:
        return case.steps(language) if isinstance(case, Inflated | Spelled) else language.steps(case)

    def on_tree(part: Callable[..., Any]) -> Callable[..., Any]:
        return lambda case, *rest: part(case.whole if type(case) is Inflated else _tree(case), *rest)

    return replace(
        language,
        parse=parse,
        show=show,
        size=size,
        traits=traits,
        steps=steps,
        features_of=lambda case: language.features_of(_tree(case)),
        compare=on_tree(language.compare),
        nontrivial=on_tree(language.nontrivial),
    )


def written_out(language: Language[Any], source: Source, inputs: Inputs) -> str:
    """The text of the large case that a saved finding stands for."""

    def reference(case: object, fuel: int | None) -> Outcome:
        assert language.reference, "a language with inflations has a reference of its own"
        return evaluate_safely(language.reference, case, Context(fuel=fuel or language.fuel))

    with headroom():
        case = with_derived_cases(language, reference).parse(source, inputs)
        if type(case) is not Inflated or case.large is None:
            raise Rejected(
                "syntax", "this is no inflated case, whose first line says how to inflate it", source.at(0)
            )
        return language.show(case.large.case)


def inflation_trait(name: str) -> str:
    return f"inflated by {name}"


def _tree(case: Any) -> Any:
    return case.probe.whole if type(case) is Inflated else case.tree if type(case) is Spelled else case


def _inflated(
    language: Language[Any], reference: Reference, source: Source, inputs: Inputs, header: re.Match[str]
) -> Inflated:
    inflations = {inflation.name: inflation for inflation in language.inflations}
    if (name := header[1]) not in inflations:
        message = f"{language.name} has no inflation {name}{suggestion(name, inflations)}"
        raise Rejected("syntax", message, source.at(header.start(1)))
    if not 1 <= int(header[2]) <= (most := min(_LARGEST, 2 * inflations[name].largest)):
        raise Rejected("syntax", f"the size must be from 1 to {most:,}", source.at(header.start(2)))
    return Inflated(
        language.parse(source, inputs), inflations[name], int(header[2]), int(header[3]), reference
    )
