"""VDLisp: a tree walker against a NaN-boxed engine with a JIT."""

from twinrun.builtin.lisp import answers
from twinrun.builtin.lisp.tiers import TIERS
from twinrun.builtin.pairs import pair_coverage
from twinrun.generators.lisp.features import FEATURES, features_of, traits
from twinrun.languages.lisp.printer import show_case
from twinrun.languages.lisp.reader import parse_case
from twinrun.languages.lisp.syntax import Case
from twinrun.languages.tree import tree_to_json
from twinrun.model.deferred import Deferred, deferred
from twinrun.model.language import Language
from twinrun.optimized.lisp import EVENTS, SWITCHES, engine

LANGUAGE: Language[Case] = Language(
    name="lisp",
    extension=".lisp",
    immutable=True,
    parse=parse_case,
    show=show_case,
    generate=deferred("twinrun.generators.lisp.pairs", "generate"),
    reference=deferred("twinrun.reference.lisp.program", "evaluate"),
    optimized=engine.evaluate,
    switches=SWITCHES,
    tiers=TIERS,
    events=EVENTS,
    fuel=1_000,
    file_fuel=1_000_000,
    features=FEATURES,
    features_of=features_of,
    traits=traits,
    size=deferred("twinrun.generators.lisp.steps", "size"),
    steps=deferred("twinrun.generators.lisp.steps", "steps"),
    compare=answers.compare,
    laws=Deferred("twinrun.builtin.lisp.laws", "LAWS"),
    comment=";",
    inflations=Deferred("twinrun.builtin.lisp.inflations", "INFLATIONS"),
    spellings=Deferred("twinrun.generators.lisp.spelling", "SPELLINGS"),
    coverage=pair_coverage("twinrun.generators.lisp.pairs"),
    from_json=answers.from_json,
    render=answers.render,
    read_printed=answers.read_printed,
    ast=lambda case: tree_to_json(case.forms),
    exit_status=answers.exit_status,
    claims=Deferred("twinrun.builtin.lisp.claims", "CLAIMS"),
    mutants=Deferred("twinrun.builtin.lisp.mutants", "MUTANTS"),
)
