"""Running Datalog source on the optimized engine, in any tier."""

from twinrun.builtin.datalog import LANGUAGE
from twinrun.engines.base import evaluate_safely
from twinrun.languages.context import AUTO, Context
from twinrun.languages.nesting import headroom
from twinrun.languages.source import Inputs, Source

TIERS = [AUTO, *[tier.name for tier in LANGUAGE.tiers]]


def declared(rules, **arities):
    """The rules, over relations of numbers, with `o` as the only output."""
    columns = {name: ", ".join(f"c{i}: number" for i in range(arity)) for name, arity in arities.items()}
    return "".join(f".decl {name}({own})\n" for name, own in columns.items()) + f".output o\n{rules}"


def run(case, tier=AUTO, without=(), fuel=None, evaluate=LANGUAGE.optimized):
    """The outcome and the context."""
    context = Context(frozenset(without), tier, fuel)
    with headroom():
        program = LANGUAGE.parse(Source(case, "test.dl"), Inputs()) if isinstance(case, str) else case
        return evaluate_safely(evaluate, program, context), context


def answer(case, **settings):
    outcome, _ = run(case, **settings)
    assert outcome.status == "ok", outcome.stderr or outcome
    return LANGUAGE.to_json(outcome.value)


def expected(case):
    return answer(case, evaluate=LANGUAGE.reference)
