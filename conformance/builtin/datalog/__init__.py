"""Datalog with Soufflé's syntax and meaning."""

from collections.abc import Sequence
from functools import partial

from twinrun.builtin.datalog import answers, printed, printing, tree_json
from twinrun.builtin.datalog.peers import PEERS
from twinrun.builtin.datalog.suite import read_examples
from twinrun.builtin.datalog.tiers import TIERS
from twinrun.builtin.pairs import pair_coverage
from twinrun.generators.datalog.features import FEATURES, LATER, features_of, size, traits
from twinrun.languages.datalog import fact_files, preprocessor
from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.parser import parse
from twinrun.languages.datalog.printer import show
from twinrun.languages.datalog.syntax import Program, with_tables_as_facts
from twinrun.languages.datalog.values import Value
from twinrun.languages.outcome import Outcome
from twinrun.model.deferred import Deferred, deferred
from twinrun.model.language import Language, Suite
from twinrun.optimized.datalog import EVENTS, SWITCHES, engine
from twinrun.reference import datalog as reference


def _derives_a_row(program: Program, outcome: Outcome) -> bool:
    """Whether the outputs have more rows than they were given."""
    if outcome.status != "ok":
        return False
    facts = {
        (f.relation, f.row)
        for f in flattened(with_tables_as_facts(program)).facts
        if f.relation in outcome.value
    }
    return sum([rows if isinstance(rows, int) else len(rows) for rows in outcome.value.values()]) > len(facts)


def _read_in_bulk(
    text: str, start: int, end: int, delimiter: str, kinds: Sequence[str]
) -> Sequence[Sequence[Value]] | None:
    from twinrun.optimized.datalog.native.reading import read_columns

    return read_columns(text, start, end, delimiter, kinds)


LANGUAGE: Language[Program] = Language(
    name="datalog",
    extension=".dl",
    immutable=True,
    parse=partial(parse, bulk=_read_in_bulk),
    show=show,
    generate=deferred("twinrun.generators.datalog.pairs", "generate"),
    reference=reference.evaluate,
    optimized=engine.evaluate,
    switches=SWITCHES,
    tiers=TIERS,
    events=EVENTS,
    fuel=300_000,
    file_fuel=30_000_000,
    features=FEATURES,
    later=LATER,
    features_of=features_of,
    traits=traits,
    nontrivial=_derives_a_row,
    size=size,
    steps=deferred("twinrun.generators.datalog.reduction", "steps"),
    symptoms_suffice=True,
    compare=printing.compare,
    laws=Deferred("twinrun.builtin.datalog.shared", "LAWS"),
    comment="//",
    inflations=Deferred("twinrun.builtin.datalog.inflations", "INFLATIONS"),
    spellings=Deferred("twinrun.generators.datalog.spelling", "SPELLINGS"),
    coverage=pair_coverage("twinrun.generators.datalog.pairs"),
    to_json=answers.to_json,
    from_json=answers.from_json,
    render=printed.render,
    read_printed=printed.read_printed,
    ast=tree_json.ast,
    options=fact_files.OPTIONS | preprocessor.OPTIONS,
    on_corpus=deferred("twinrun.builtin.datalog.corpus", "on_corpus"),
    suite=Suite((".dl",), read_examples),
    peers=PEERS,
    claims=Deferred("twinrun.builtin.datalog.claims", "CLAIMS"),
    mutants=Deferred("twinrun.builtin.datalog.mutants", "MUTANTS"),
)
