"""Runs the transformations that are switched on, and then the program."""

from collections.abc import Iterator

from twinrun.languages.collector import collector_paused
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.while_.syntax import Case, Command, Const, Node, Seq, Var, rewrite, statements
from twinrun.optimized.while_.compiler import OUTLINED, Compiled
from twinrun.optimized.while_.constant_folding import fold
from twinrun.optimized.while_.constant_propagation import propagate
from twinrun.optimized.while_.hoisting import hoist
from twinrun.optimized.while_.identities import apply_identity
from twinrun.optimized.while_.skip_removal import remove_skips

_RULES = {"constant-folding": fold, "identities": apply_identity}


def evaluate(case: Case, context: Context) -> Outcome:
    state = dict(case.state)
    passes = iter(range(context.fuel or 0))
    with collector_paused():
        for part in _parts(case, context):
            part.run(state, passes)
    return Outcome("ok", {name: state.get(name, 0) for name in case.variables})


def python_source(case: Case, context: Context) -> str:
    return "\n\n".join([part.source for part in _parts(case, context)])


def _parts(case: Case, context: Context) -> Iterator[Compiled]:
    """CPython needs 10 kB a statement while it compiles, so a long program is compiled in parts."""
    commands = statements(transform(case, context))
    own = frozenset(case.variables)
    length = 4 if context.tier == OUTLINED else 200
    for start in range(0, len(commands), length):
        yield Compiled(Seq(commands[start : start + length]), own, context)


def transform(case: Case, context: Context) -> Command:
    """A program that does the same to the case's variables, whatever state it starts in."""
    rules = [(switch, rule) for switch, rule in _RULES.items() if context.enabled(switch)]

    def simplify(node: Node) -> Node:
        if type(node) not in (Var, Const):
            for switch, rule in rules:
                if simpler := rule(node):
                    context.fire(switch)
                    return simpler
        return node

    if context.enabled("constant-propagation"):
        program = propagate(case.program, simplify, context)
    else:
        program = rewrite(case.program, simplify)
    if context.enabled("skip-removal"):
        program = remove_skips(program, context)
    if context.enabled("hoisting"):
        program = hoist(program, case.variables, context)
    return program
