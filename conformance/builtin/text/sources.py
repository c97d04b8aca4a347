"""Makes `text` a language with a generator, from a corpus, a grammar or both."""

from collections.abc import Callable
from dataclasses import replace

from twinrun.builtin.text import LANGUAGE, trials
from twinrun.engines.adapting import files_in
from twinrun.generators.choices import Choices, SeededChoices
from twinrun.generators.text.derivation import Deriver
from twinrun.generators.text.examples import Example
from twinrun.generators.text.grafting import Grafter
from twinrun.generators.text.grammar import Alternative, Grammar
from twinrun.generators.text.learning import Risks
from twinrun.generators.text.parsing import Node, Parser, read_parser
from twinrun.generators.text.recombination import Recombiner
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Rejected, Source
from twinrun.model.errors import UsageError
from twinrun.model.language import Corpus, Coverage, Language, RunReference
from twinrun.model.printed import printed

Generate = Callable[[Choices, int], str]

_MOST_EXAMPLES = 300
_LONGEST_EXAMPLE = 20_000
"""Of those that are recombined. All are compared as they are."""
_DERIVED = 0.25
"""With both a corpus and a grammar, the share of programs that come from the grammar alone."""
_PACE_FUEL = 2048


def on_corpus(corpus: Corpus, run: RunReference[str]) -> Language[str]:
    reference, sources = trials.Reference(run), _read(corpus)
    parser = read_parser(corpus.grammar) if corpus.grammar else None
    deriver = Deriver(Grammar(parser), Risks()) if parser else None
    makers: list[Generate] = []
    if sources:
        makers.append(_from_examples(sources, parser, reference))
    elif deriver:
        reference.pace([deriver.generate(SeededChoices(seed), 6, 1) for seed in range(8)], _PACE_FUEL)
    if deriver:
        makers.append(_from_grammar(deriver, reference))

    def generate(choices: Choices, features: frozenset[str], scale: int) -> str:
        return makers[len(makers) > 1 and choices.chance(_DERIVED)](choices, scale)

    return replace(
        LANGUAGE,
        extension=corpus.extension,
        generate=generate,
        fuel=reference.fuel,
        examples=[source.text for source in sources],
        coverage=[_coverage(deriver)] if deriver else [],
    )


def _read(corpus: Corpus) -> list[Source]:
    sources: dict[str, Source] = {}
    for path in corpus.paths:
        files = [f for f in files_in(path) if f == path or f.suffix.lower() == corpus.extension.lower()]
        found = [
            source for file in files if (source := LANGUAGE.read(file, corpus.inputs.encoding)).text.strip()
        ]
        if not found:
            what = f"{corpus.extension} program".lstrip()
            raise UsageError(
                f"{path} holds no {what}: put a few there that print their results, or set --extension"
            )
        for source in found:
            sources.setdefault(source.text, source)
    return list(sources.values())


def _from_examples(sources: list[Source], parser: Parser | None, reference: trials.Reference) -> Generate:
    by_size = sorted(sources, key=lambda source: len(source.text))
    short = [source for source in by_size if len(source.text) <= _LONGEST_EXAMPLE] or by_size[:1]
    chosen = short[:: -(-len(short) // _MOST_EXAMPLES)]
    outcomes = reference.pace([source.text for source in chosen])
    running = [source for source, outcome in zip(chosen, outcomes, strict=True) if outcome.status == "ok"]
    if len(running) * 10 <= len(chosen):
        advice = "run the reference on one by hand; it runs in an empty folder, and must end with status 0"
        raise trials.refusal(f"{len(chosen) - len(running)} of {len(chosen)} examples", outcomes, advice)
    own = trials.own_names([source.text for source in running], reference)
    examples, risks = [Example(source.text, own) for source in running], Risks()
    recombiner = Recombiner(examples, trials.printers(examples, reference), risks)
    if parser:
        nodes = _parsed(parser, dict(zip(examples, running, strict=True)))
        grafter = Grafter(nodes, Deriver(Grammar(parser), risks), recombiner.phrases)
        recombiner.changes |= {"graft": (6, grafter.graft), "derive": (6, grafter.derive)}
    trials.train(recombiner, risks, reference, rounds=4)
    advice = "examples that print their results in place of asserting them, or a --grammar"
    level = trials.boldest_level(recombiner, reference, advice)
    return lambda choices, scale: recombiner.generate(choices, level, scale)


def _parsed(parser: Parser, sources: dict[Example, Source]) -> dict[Example, list[Node]]:
    """An example that the grammar does not cover is still edited as text."""
    nodes, problems = {}, []
    for example, source in sources.items():
        try:
            nodes[example] = parser.nodes(source)
        except Rejected as problem:
            problems.append(problem)
    if not nodes:
        raise UsageError(
            f"{parser.source.name} parses none of the examples: widen it, or leave one out\n{problems[0]}"
        )
    return nodes


def _from_grammar(deriver: Deriver, reference: trials.Reference) -> Generate:
    seen: list[tuple[list[Alternative], bool]] = []

    def watch(outcome: Outcome) -> None:
        if outcome.status == "ok":
            seen.append((deriver.last[1], bool(printed(outcome))))

    trials.train(deriver, deriver.risks, reference, 5, watch)
    deriver.printers = trials.printing_alternatives(seen)
    advice = (
        "narrow the grammar to what the reference accepts, with `%ignore WS` if tokens need spaces between"
    )
    level = trials.boldest_level(deriver, reference, advice)
    return lambda choices, scale: deriver.generate(choices, level, scale)


def _coverage(deriver: Deriver) -> Coverage[str]:
    def reached(case: str) -> set[str]:
        """A case is counted as soon as it has been made."""
        text, used = deriver.last
        return {each.label for each in used} if text == case else set()

    labels = list(dict.fromkeys(each.label for each in deriver.grammar.alternatives))
    return Coverage("alternatives of the grammar derived", lambda: labels, reached)
