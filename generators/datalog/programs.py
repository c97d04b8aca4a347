"""Whole programs: a few relations of facts, then layers of derived ones."""

from functools import cache
from itertools import pairwise

from twinrun.generators.choices import Choices
from twinrun.generators.datalog import typed_layers
from twinrun.generators.datalog.draft import Draft
from twinrun.generators.datalog.faults import with_fault
from twinrun.generators.datalog.layers import Layers
from twinrun.generators.datalog.packaging import in_components, with_hints
from twinrun.generators.datalog.vocabulary import Vocabulary
from twinrun.languages.datalog.syntax import Column, Declaration, Program

_COLUMN_NAMES = "abcdefgh"

_column = cache(Column)


def generate(choices: Choices, features: frozenset[str], scale: int) -> Program:
    vocabulary = Vocabulary(choices, features)
    draft = Draft(vocabulary, scale)
    _add_graph(draft, choices)
    choices.many(lambda: _add_table(draft, choices), 0, 2, 0.55)
    choices.many(Layers(draft).add, 1, 2 + 2 * scale, 0.51 + 0.07 * scale)
    program = _finished(draft, choices)
    if vocabulary.sometimes("invalid", 0.045):
        return with_fault(program, vocabulary)
    if not features.isdisjoint(typed_layers.FEATURES) and choices.chance(0.4):
        program = typed_layers.extended(program, choices, features)
    if vocabulary.sometimes("hints", 0.25):
        program = with_hints(program, choices)
    if vocabulary.sometimes("components", 0.15):
        program, _ = in_components(program, choices, moves_types=choices.chance(0.4))
    return program


def _add_graph(draft: Draft, choices: Choices) -> None:
    """The first relation is binary. A path through all values makes recursion take many rounds."""
    vocabulary = draft.vocabulary
    kind = vocabulary.kind()
    graph = draft.declare((kind, kind), given=True)
    if choices.chance(0.45):
        domain = vocabulary.domains[kind]
        if kind == "number" and "recursion" in vocabulary.features:
            domain += range(8, 8 + choices.below(2 * draft.scale + 1))
        draft.add_rows(graph, list(pairwise(domain)))
        draft.add_facts(graph, choices.below(3))
    else:
        draft.add_facts(graph, choices.between(3, 4 + 2 * draft.scale))
    if kind == "number" and choices.chance(0.15):
        # Hash tables like to mark an empty slot with zeros.
        draft.add_rows(graph, [(0, 0)])


def _add_table(draft: Draft, choices: Choices) -> None:
    relation = draft.declare(draft.some_kinds(), given=True)
    if not choices.chance(0.06):
        most = 2 * len(relation.kinds) + draft.scale if relation.kinds else 1
        draft.add_facts(relation, choices.between(1, most))


def _finished(draft: Draft, choices: Choices) -> Program:
    relations, rules = draft.given + draft.derived, draft.rules
    observed = _observed(draft, choices)
    sizes = [choices.pick(observed)] if draft.vocabulary.sometimes("printsize", 0.12) else []
    if sizes and choices.chance(0.6):
        observed.remove(sizes[0])
    if choices.chance(0.3):
        relations, rules = relations[::-1], choices.shuffled(rules)
    declarations = [
        Declaration(r.name, tuple(map(_column, _COLUMN_NAMES, r.types)), r.eqrel, r.inline) for r in relations
    ]
    return Program(
        types=tuple(draft.types()),
        declarations=tuple(declarations),
        facts=tuple(draft.facts),
        rules=tuple(rules),
        outputs=tuple(observed),
        sizes=tuple(sizes),
    )


def _observed(draft: Draft, choices: Choices) -> list[str]:
    """An output is exempt from most rewrites, so usually only what nothing else uses is one."""
    *others, last = draft.derived
    last.inline = False
    share = choices.pick((0.0, 0.0, 0.3, 1.0))
    candidates = [r for r in [*[r for r in draft.given if r.eqrel], *others] if not r.inline]
    return [r.name for r in candidates if choices.chance(share if r.used else 0.75)] + [last.name]
