"""Rego, the policy language of Open Policy Agent."""

from twinrun.builtin.pairs import pair_coverage
from twinrun.builtin.rego import answers
from twinrun.builtin.rego.comparison import FILE_FUEL, compare
from twinrun.builtin.rego.tiers import TIERS, evaluate
from twinrun.generators.rego.features import FEATURES, LATER, features_of, size
from twinrun.generators.rego.traits import traits
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.rego.parser import parse
from twinrun.languages.rego.printer import show
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.values import UNDEFINED, Obj
from twinrun.model.deferred import Deferred, deferred
from twinrun.model.language import Language, Peer, Project, Suite
from twinrun.optimized.rego import EVENTS, SWITCHES
from twinrun.reference import rego as reference


def _residual(case: Case, context: Context) -> str:
    from twinrun.optimized.rego.residual import residual

    return show(residual(case, context))


def _is_nontrivial(case: Case, outcome: Outcome) -> bool:
    return outcome.status == "ok" and outcome.value.result not in (UNDEFINED, Obj())


def _peer(name: str, requires: str, package: str, oldest: str, *lacks: str) -> Peer:
    module = f"{__name__}.peers.{name.replace('-', '_')}"
    return Peer(
        name, module, frozenset(FEATURES).difference(lacks), f"pip install {package}", requires, oldest
    )


LANGUAGE = Language[Case](
    name="rego",
    extension=".rego",
    immutable=True,
    parse=parse,
    show=show,
    generate=deferred("twinrun.generators.rego.pairs", "generate"),
    reference=reference.evaluate,
    optimized=evaluate,
    switches=SWITCHES,
    tiers=TIERS,
    events=EVENTS,
    fuel=20_000,
    file_fuel=FILE_FUEL,
    features=FEATURES,
    later=LATER,
    withheld=frozenset(["host-builtins"]),
    features_of=features_of,
    traits=traits,
    nontrivial=_is_nontrivial,
    size=size,
    steps=deferred("twinrun.generators.rego.steps", "steps"),
    compare=compare,
    laws=Deferred(f"{__name__}.laws", "LAWS"),
    comment="#",
    inflations=Deferred(f"{__name__}.inflations", "INFLATIONS"),
    spellings=Deferred("twinrun.generators.rego.spelling", "SPELLINGS"),
    coverage=pair_coverage("twinrun.generators.rego.pairs"),
    to_json=answers.to_json,
    from_json=answers.from_json,
    render=answers.render,
    read_printed=answers.read_printed,
    ast=answers.ast,
    inputs=answers.inputs,
    options={
        "strict": "true makes a failing builtin an error, and not just undefined",
        "version": "v0 or v1; by default, each file's text tells",
    },
    views={"derivation": deferred("twinrun.reference.rego.derivation", "derivation"), "residual": _residual},
    on_corpus=deferred(f"{__name__}.corpus", "on_corpus"),
    suite=Suite((".json", ".yaml", ".yml"), deferred("twinrun.builtin.rego.suite", "read")),
    project=Project(
        (".tar.gz", ".tgz"),
        deferred("twinrun.languages.rego.policies", "load"),
        deferred(f"{__name__}.folders", "members"),
        deferred(f"{__name__}.folders", "examples"),
    ),
    claims=Deferred(f"{__name__}.claims", "CLAIMS"),
    mutants=Deferred(f"{__name__}.mutants", "MUTANTS"),
    peers=(
        _peer("opa", "opa_bindings", "--ignore-requires-python opa-golib-python-bindings", "0.4"),
        # These two compute fractions in double precision, and leave static checks until evaluation.
        _peer("rego-cpp", "regopy", "regopy", "1.5", "fractions", "invalid", "cidr", "print"),
        _peer(
            "regorus", "regorus", "gordon-to-regorus", "0.13", "fractions", "invalid", "templates", "hashes"
        ),
    ),
)
