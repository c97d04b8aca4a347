"""MirrorQL's predicate core: formulas evaluated directly, against their translation to Datalog."""

from twinrun.builtin.datalog.answers import to_json
from twinrun.builtin.mirrorql import forms
from twinrun.builtin.mirrorql.peers import PEERS
from twinrun.builtin.pairs import pair_coverage
from twinrun.generators.mirrorql.features import FEATURES, features_of, size, traits
from twinrun.languages.mirrorql.loading import OPTIONS, load
from twinrun.languages.mirrorql.printer import show
from twinrun.languages.mirrorql.syntax import Program
from twinrun.model.deferred import Deferred, deferred
from twinrun.model.language import Language
from twinrun.optimized.mirrorql import EVENTS, SWITCHES
from twinrun.reference import mirrorql as reference

LANGUAGE: Language[Program] = Language(
    name="mirrorql",
    extension=".mql",
    immutable=True,
    parse=load,
    show=show,
    generate=deferred("twinrun.generators.mirrorql.pairs", "generate"),
    reference=reference.evaluate,
    optimized=deferred("twinrun.optimized.mirrorql.engine", "evaluate"),
    switches=SWITCHES,
    events=EVENTS,
    fuel=2_000,
    file_fuel=1_000_000,
    features=FEATURES,
    features_of=features_of,
    traits=traits,
    nontrivial=lambda program, outcome: outcome.status == "ok" and any(outcome.value.values()),
    size=size,
    steps=deferred("twinrun.generators.mirrorql.reduction", "steps"),
    compare=forms.compare,
    symptoms_suffice=True,
    laws=Deferred("twinrun.builtin.mirrorql.laws", "LAWS"),
    comment="//",
    inflations=Deferred("twinrun.builtin.mirrorql.inflations", "INFLATIONS"),
    spellings=Deferred("twinrun.generators.mirrorql.spelling", "SPELLINGS"),
    coverage=pair_coverage("twinrun.generators.mirrorql.pairs"),
    to_json=to_json,
    from_json=forms.from_json,
    render=forms.render,
    read_printed=forms.read_printed,
    ast=forms.ast,
    inputs=forms.inputs,
    options=OPTIONS,
    views={"datalog": forms.compiled_text},
    peers=PEERS,
    claims=Deferred("twinrun.builtin.mirrorql.claims", "CLAIMS"),
    mutants=Deferred("twinrun.builtin.mirrorql.mutants", "MUTANTS"),
)
