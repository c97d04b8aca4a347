"""`check datalog --corpus`: the user's own programs, unchanged, on facts that are made for their inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from twinrun.builtin.datalog import LANGUAGE
from twinrun.builtin.datalog.corpus.proofs import Prover, Rules
from twinrun.builtin.datalog.corpus.values import Types, Values
from twinrun.generators.choices import Choices, SeededChoices
from twinrun.generators.datalog.reduction import steps
from twinrun.languages.context import Context
from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.fact_files import load_table, locate
from twinrun.languages.datalog.parser import Text, parse_text
from twinrun.languages.datalog.syntax import Directive, Fact, Program, Rule, with_tables_as_facts
from twinrun.languages.files import read_source
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.model.errors import UsageError
from twinrun.model.language import Corpus, Coverage, Language, RunReference
from twinrun.reference.datalog import solver_of

_FUEL = 5_000_000
_RULES_A_PROOF = 40
"""A case has proofs for a few rules, and for one more for each so many."""
_TIERS_RARER = 10
"""A forced tier compiles every stratum, and a real program has many."""


@dataclass(frozen=True)
class _Subject:
    path: Path
    program: Program
    """With the facts that it comes with."""
    rules: Rules
    types: Types

    def goal(self, rule: Rule) -> str:
        head = rule.heads[0]
        at = head.position
        return f"{head.relation} ({f'{at.source.name}:{at.line}' if at else self.path})"


def on_corpus(corpus: Corpus, run: RunReference[Program]) -> Language[Program]:
    if corpus.grammar or not corpus.paths:
        raise UsageError("datalog takes a --corpus of programs, and no --grammar")
    subjects = [
        _subject(*each, corpus.inputs) for path in corpus.paths for each in _texts(path, corpus.inputs)
    ]
    for subject in subjects:
        if run(subject.program, _FUEL // 2).status in ("limit", "timeout"):
            raise UsageError(
                f"{subject.path} takes the reference too long on the facts that it comes with; "
                "name a folder with fewer facts, or an empty one, with --facts"
            )
    goals = [_goals(subject) for subject in subjects]
    return replace(
        LANGUAGE,
        generate=partial(_generate, subjects),
        examples=[subject.program for subject in subjects],
        coverage=[
            Coverage("rules fired", lambda: dict.fromkeys(chain(*goals)), partial(_fired, subjects, goals))
        ],
        steps=partial(steps, keeps_names=True),
        inflations=(),
        fuel=_FUEL,
        tiers=[
            replace(
                tier,
                every=tier.every * _TIERS_RARER,
                campaign_every=(tier.campaign_every or 1) * _TIERS_RARER,
            )
            for tier in LANGUAGE.tiers
        ],
        # The other laws would put rules of their own.
        laws=[law for law in LANGUAGE.laws if law.name == "reordering"],
    )


def _texts(path: Path, inputs: Inputs) -> list[tuple[Path, Source, Text]]:
    """Of a folder, the programs directly in it. A file that another includes is none."""
    if not path.is_dir():
        source = read_source(path, inputs.encoding)
        return [(path, source, parse_text(source, inputs))]
    texts: list[tuple[Path, Source, Text]] = []
    refusals = {}
    for file in sorted(path.glob("*.dl")):
        try:
            texts += _texts(file, inputs) if file.is_file() else ()
        except Rejected as error:
            refusals[file.resolve()] = error
    included = {other for file, _, text in texts for other in _files(text.program) if other != file.resolve()}
    if refused := refusals.keys() - included:
        raise refusals[min(refused)]
    if not (
        texts := [each for each in texts if each[0].resolve() not in included and _files(each[2].program)]
    ):
        raise UsageError(f"there is no Datalog program in {path}")
    return texts


def _files(program: Program) -> set[Path]:
    heads = [rule.heads[0] for rule in program.rules]
    parts: list[Any] = [*program.types, *program.declarations, *program.components, *program.facts, *heads]
    sources = [part.position.source for part in parts if part.position]
    return {path.resolve() for path in {source.path or Path(source.name) for source in sources}}


def _subject(path: Path, source: Source, text: Text, inputs: Inputs) -> _Subject:
    """An input whose file is not there starts empty."""
    program, flat = text.program, flattened(text.program)
    derived = dict.fromkeys([head.relation for rule in flat.rules for head in rule.heads])
    wanted = [directive for directive in text.directives if directive.kind == "input"]
    if text.textbook:
        wanted = [
            Directive("input", d.name, {}, d.position) for d in flat.declarations if d.name not in derived
        ]
    if not wanted:
        raise UsageError(
            f"{path} has no input to make facts for; mark relations with .input, "
            f"or run it as it is with `twinrun diff {path}`"
        )
    schema, files = Schema(program), [d for d in wanted if d.parameters.get("IO", "file") == "file"]
    if text.textbook and inputs.facts is None:
        files = []
    tables = [load_table(each, schema, source, inputs) for each in files if locate(each, source, inputs)]
    program = with_tables_as_facts(replace(program, tables=tuple(tables)))
    if not (program.outputs or program.sizes):
        inlined = {declared.name for declared in flat.declarations if declared.inline}
        program = replace(program, outputs=tuple([name for name in derived if name not in inlined]))
    rules = Rules(checked := analyse(program), [directive.relation for directive in wanted])
    if not rules.each:
        raise UsageError(f"{path} has no rule to make facts for")
    facts = [Fact(name, row) for name, rows in checked.facts.items() for row in rows]
    return _Subject(path, program, rules, Types(replace(checked.written, facts=tuple(facts))))


def _generate(
    subjects: Sequence[_Subject], choices: Choices, features: frozenset[str], scale: int
) -> Program:
    """The features decide only how large numbers may be: the program is the user's."""
    subject = choices.pick(subjects)
    # A proof takes more decisions than a case can record, and reduction needs none of them.
    choices = SeededChoices(choices.below(1 << 32))
    values = Values(subject.types, choices, features)
    prover = Prover(subject.rules, values, choices)
    with headroom():
        for _ in range(choices.between(1, 2 + scale + len(subject.rules.each) // _RULES_A_PROOF)):
            if ways := choices.pick(subject.rules.each)[1]:
                prover.fire(choices.pick(ways))
    facts = prover.facts()
    facts += choices.many(lambda: _stray(subject, facts, values, choices), 0, 4 * scale, 0.6)
    if facts and choices.chance(0.15):
        del facts[choices.below(len(facts))]
    return replace(subject.program, facts=(*subject.program.facts, *dict.fromkeys(facts)))


def _stray(subject: _Subject, facts: Sequence[Fact], values: Values, choices: Choices) -> Fact:
    """A row that nearly joins, or one for any input."""
    model = choices.pick(facts) if facts and choices.chance(0.75) else None
    name = model.relation if model else choices.pick(sorted(subject.rules.inputs))
    row = [values.any(type_name, 0.8) for type_name in subject.types.columns(name)]
    if model and row:
        changed = choices.below(len(row))
        row = [*model.row[:changed], row[changed], *model.row[changed + 1 :]]
    return Fact(name, tuple(row))


def _goals(subject: _Subject) -> list[str]:
    """A name for each rule. Rules that share a head and a line are numbered."""
    names: dict[tuple[str, int], str] = {}
    places: dict[str, list[int]] = {}
    keys = [
        (subject.goal(rule), getattr(rule.heads[0].position, "offset", 0)) for rule, _ in subject.rules.each
    ]
    for goal, offset in dict.fromkeys(keys):
        places.setdefault(goal, []).append(offset)
        names[goal, offset] = goal if len(places[goal]) == 1 else f"{goal[:-1]}, rule {len(places[goal])})"
    return [names[key] for key in keys]


def _fired(subjects: Sequence[_Subject], goals: Sequence[Sequence[str]], case: Program) -> Iterator[str]:
    """The rules whose bodies hold in the result."""
    for subject, names in zip(subjects, goals, strict=True):
        if case.rules == subject.program.rules and case.components == subject.program.components:
            try:
                solver = solver_of(case, Context(fuel=2 * _FUEL))
                rules = zip(names, subject.rules.each, strict=True)
                yield from {name for name, (_, ways) in rules if any(any(solver.instances(w)) for w in ways)}
            except Stop:
                continue
