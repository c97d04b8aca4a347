"""While: the smallest of the built-in languages, and the one to read before adding another."""

from twinrun.builtin.pairs import pair_coverage
from twinrun.builtin.while_ import states
from twinrun.generators.while_.features import FEATURES, features_of
from twinrun.generators.while_.programs import generate
from twinrun.generators.while_.steps import size, steps
from twinrun.languages.tree import tree_to_json
from twinrun.languages.while_.parser import parse_case
from twinrun.languages.while_.printer import show_case, show_state
from twinrun.languages.while_.syntax import Case
from twinrun.model.deferred import Deferred
from twinrun.model.language import Language, Tier
from twinrun.optimized.while_ import EVENTS, SWITCHES, pipeline
from twinrun.optimized.while_.compiler import OUTLINED
from twinrun.reference.while_ import denotation

LANGUAGE: Language[Case] = Language(
    name="while",
    extension=".while",
    immutable=True,
    parse=parse_case,
    show=show_case,
    generate=generate,
    reference=denotation.evaluate,
    optimized=pipeline.evaluate,
    switches=SWITCHES,
    tiers=[Tier(OUTLINED, "even shallow blocks and expressions move into functions of their own", every=8)],
    events=EVENTS,
    fuel=60,
    file_fuel=1_000_000,
    features=FEATURES,
    features_of=features_of,
    nontrivial=states.has_changed,
    size=size,
    steps=steps,
    compare=states.compare,
    symptoms_suffice=True,
    laws=Deferred("twinrun.builtin.while_.laws", "LAWS"),
    comment="//",
    inflations=Deferred("twinrun.builtin.while_.inflations", "INFLATIONS"),
    spellings=Deferred("twinrun.generators.while_.spelling", "SPELLINGS"),
    coverage=pair_coverage("twinrun.generators.while_.pairs"),
    from_json=states.from_json,
    render=lambda case, state: (show_state(state), "\n"),
    read_printed=states.read_printed,
    ast=lambda case: tree_to_json(case.program),
    inputs=lambda case: case.state,
    views={
        "transformed": lambda case, context: show_case(Case(pipeline.transform(case, context), case.state)),
        "python": pipeline.python_source,
    },
    claims=Deferred("twinrun.builtin.while_.claims", "CLAIMS"),
    mutants=Deferred("twinrun.builtin.while_.mutants", "MUTANTS"),
)
