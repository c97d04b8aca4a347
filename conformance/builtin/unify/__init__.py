"""Unification with the occurs check: syntactic, modulo a theory, higher-order, and with constraints."""

from twinrun.builtin.pairs import pair_coverage
from twinrun.builtin.unify import answers, forms
from twinrun.builtin.unify.peers import PEERS
from twinrun.builtin.unify.tiers import TIERS, evaluate
from twinrun.generators.unify.features import EXTENSIONS, FEATURES, features_of
from twinrun.languages.unify.extended_parser import parse
from twinrun.languages.unify.extended_printer import show
from twinrun.languages.unify.syntax import Problem
from twinrun.model.deferred import Deferred, deferred
from twinrun.model.language import Language
from twinrun.optimized.unify import SWITCHES
from twinrun.reference import unify as reference

LANGUAGE: Language[Problem] = Language(
    name="unify",
    extension=".unify",
    immutable=True,
    parse=lambda source, inputs: parse(source),
    show=show,
    generate=deferred("twinrun.generators.unify.cases", "generate"),
    reference=reference.evaluate,
    optimized=evaluate,
    switches=SWITCHES,
    tiers=TIERS,
    fuel=100_000,
    file_fuel=3_000_000,
    features=FEATURES | EXTENSIONS,
    later=frozenset(EXTENSIONS),
    features_of=features_of,
    traits=lambda problem: frozenset(),
    nontrivial=answers.is_unifiable,
    size=deferred("twinrun.generators.unify.extended_steps", "size"),
    steps=deferred("twinrun.generators.unify.extended_steps", "steps"),
    compare=answers.compare,
    symptoms_suffice=True,
    laws=Deferred("twinrun.builtin.unify.shared", "LAWS"),
    comment="%",
    inflations=Deferred("twinrun.builtin.unify.inflations", "INFLATIONS"),
    spellings=Deferred("twinrun.generators.unify.spelling", "SPELLINGS"),
    coverage=pair_coverage("twinrun.generators.unify.pairs"),
    to_json=answers.to_json,
    from_json=answers.from_json,
    render=answers.render,
    read_printed=answers.read_printed,
    ast=forms.ast,
    peers=PEERS,
    claims=Deferred("twinrun.builtin.unify.claims", "CLAIMS"),
    mutants=Deferred("twinrun.builtin.unify.mutants", "MUTANTS"),
)
