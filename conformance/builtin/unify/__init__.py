"""First-order unification with the occurs check."""

from twinrun.builtin.unify import forms
from twinrun.builtin.unify.compare import compare
from twinrun.builtin.unify.peers import PEERS
from twinrun.builtin.unify.tiers import TIERS, evaluate
from twinrun.generators.unify.features import FEATURES, features_of
from twinrun.generators.unify.steps import size, steps
from twinrun.languages.unify.parser import parse_problem
from twinrun.languages.unify.printer import show_problem
from twinrun.languages.unify.syntax import Problem
from twinrun.model.deferred import Deferred, deferred
from twinrun.model.language import Language
from twinrun.optimized.unify import SWITCHES
from twinrun.reference import unify as reference

LANGUAGE: Language[Problem] = Language(
    name="unify",
    extension=".unify",
    immutable=True,
    parse=lambda source, inputs: parse_problem(source),
    show=show_problem,
    generate=deferred("twinrun.generators.unify.problems", "generate"),
    reference=reference.evaluate,
    optimized=evaluate,
    switches=SWITCHES,
    tiers=TIERS,
    fuel=100_000,
    file_fuel=3_000_000,
    features=FEATURES,
    features_of=features_of,
    traits=lambda problem: frozenset(),
    nontrivial=lambda problem, outcome: outcome.status == "ok" and outcome.value.bindings is not None,
    size=size,
    steps=steps,
    compare=compare,
    laws=Deferred("twinrun.builtin.unify.laws", "LAWS"),
    to_json=forms.to_json,
    from_json=forms.from_json,
    render=forms.render,
    read_printed=forms.read_printed,
    ast=forms.ast,
    peers=PEERS,
    claims=Deferred("twinrun.builtin.unify.claims", "CLAIMS"),
    mutants=Deferred("twinrun.builtin.unify.mutants", "MUTANTS"),
)
