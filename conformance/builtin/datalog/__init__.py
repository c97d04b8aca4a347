"""Datalog with the syntax and meaning of Soufflé's core."""

from typing import Any

from twinrun.builtin.datalog import answers, printed
from twinrun.builtin.datalog.peers import PEERS
from twinrun.builtin.datalog.suite import read_examples
from twinrun.builtin.datalog.tiers import TIERS
from twinrun.generators.datalog.features import FEATURES, features_of, size, traits
from twinrun.languages.datalog.fact_files import OPTIONS
from twinrun.languages.datalog.parser import parse
from twinrun.languages.datalog.printer import show
from twinrun.languages.datalog.syntax import Program, with_tables_as_facts
from twinrun.languages.outcome import Outcome
from twinrun.languages.tree import tree_to_json
from twinrun.model.deferred import Deferred, deferred
from twinrun.model.language import Language, Suite
from twinrun.optimized.datalog import EVENTS, SWITCHES, engine
from twinrun.reference import datalog as reference


def _derives_a_row(program: Program, outcome: Outcome) -> bool:
    """Whether the outputs have more rows than they were given."""
    if outcome.status != "ok":
        return False
    facts = {(f.relation, f.row) for f in with_tables_as_facts(program).facts if f.relation in outcome.value}
    return sum([rows if isinstance(rows, int) else len(rows) for rows in outcome.value.values()]) > len(facts)


def _ast(program: Program) -> Any:
    """As in the source that goes with it, loaded tables are facts."""
    tree = tree_to_json(with_tables_as_facts(program))
    del tree["tables"]
    return tree


LANGUAGE: Language[Program] = Language(
    name="datalog",
    extension=".dl",
    immutable=True,
    parse=parse,
    show=show,
    generate=deferred("twinrun.generators.datalog.programs", "generate"),
    reference=reference.evaluate,
    optimized=engine.evaluate,
    switches=SWITCHES,
    tiers=TIERS,
    events=EVENTS,
    fuel=300_000,
    file_fuel=30_000_000,
    features=FEATURES,
    features_of=features_of,
    traits=traits,
    nontrivial=_derives_a_row,
    size=size,
    steps=deferred("twinrun.generators.datalog.reduction", "steps"),
    compare=answers.compare,
    laws=Deferred("twinrun.builtin.datalog.laws", "LAWS"),
    to_json=answers.to_json,
    from_json=answers.from_json,
    render=printed.render,
    read_printed=printed.read_printed,
    ast=_ast,
    options=OPTIONS,
    suite=Suite((".dl",), read_examples),
    peers=PEERS,
    claims=Deferred("twinrun.builtin.datalog.claims", "CLAIMS"),
    mutants=Deferred("twinrun.builtin.datalog.mutants", "MUTANTS"),
)
