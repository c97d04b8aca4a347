"""Simpler variants of a program, boldest first."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import TypeVar

from twinrun.generators.datalog.edits import (
    canonical,
    merged_relations,
    with_values,
    without_column,
    without_relations,
    without_unused,
)
from twinrun.generators.datalog.packaging import unqualified, without_hints
from twinrun.generators.datalog.rule_reduction import simpler_rules
from twinrun.generators.reduction import deletions
from twinrun.languages.datalog.analysis import is_valid
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.substitution import substituted
from twinrun.languages.datalog.syntax import (
    Cast,
    Column,
    Constant,
    Fact,
    Program,
    Rule,
    row_of,
    with_tables_as_facts,
)
from twinrun.languages.datalog.values import NIL, Record, Value
from twinrun.languages.datalog.walk import descendants, transform_rule

T = TypeVar("T")

_FEW = 12
"""Steps that try pairs of relations or of values wait until there are no more than this."""


def steps(program: Program, keeps_names: bool = False) -> Iterator[Program]:
    """A valid program has only valid variants: that spares the engines most of the attempts."""
    valid = is_valid(program)
    for variant in _variants(program, keeps_names):
        if (
            variant != program
            and (variant.declarations or variant.instances)
            and (not valid or is_valid(variant))
        ):
            plain = without_hints(variant) if variant.shows_hints else variant
            yield plain if replace(plain, shows_hints=True) == variant else variant


def _variants(program: Program, keeps_names: bool) -> Iterator[Program]:
    if program.tables:
        program = with_tables_as_facts(program)
        yield program
    if (plain := without_hints(program)) != program:
        yield plain
        # From here on they are part of the case, so that a saved finding has them.
        program = replace(program, shows_hints=True)
    if program.components:
        yield from _within_components(program)
        return
    yield without_unused(program)
    yield from _fewer_outputs(program)
    names = tuple([declared.name for declared in program.declarations])
    for kept in deletions(names, least=1):
        yield without_relations(program, set(names) - set(kept))
    for rules in deletions(program.rules):
        yield without_unused(replace(program, rules=rules))
        yield replace(program, rules=rules)
    for facts in deletions(program.facts):
        yield replace(program, facts=facts)
    yield from _plainer_declarations(program)
    yield from _fewer_extras(program)
    for index, rule in enumerate(program.rules):
        for simpler in simpler_rules(rule):
            yield _with_rule(program, index, simpler)
    if keeps_names:
        # The author of a program knows it by its relations, columns and constants.
        yield from _simpler_facts(program)
        return
    yield from _fewer_relations(program)
    for declared in program.declarations:
        for column in range(len(declared.columns)):
            yield without_column(program, declared.name, column)
    yield from _simpler_values(program)
    yield canonical(program, reorder=True)
    yield canonical(program, reorder=False)


def _within_components(program: Program) -> Iterator[Program]:
    """Most faults do not need the components. For one that does, their contents shrink in place."""
    if is_valid(program):
        yield unqualified(program)
    yield from _smaller_blocks(program)


def _smaller_blocks(block: Program) -> Iterator[Program]:
    for name in ("outputs", "sizes", "instances", "components", "rules", "facts", "declarations", "types"):
        for kept in deletions(getattr(block, name)):
            yield replace(block, **{name: kept})  # type: ignore[arg-type]
    yield from _fewer_extras(block)
    for index, rule in enumerate(block.rules):
        for simpler in simpler_rules(rule):
            yield _with_rule(block, index, simpler)
    for index, inner in enumerate(block.components):
        smaller = [replace(inner, overrides=()), replace(inner, bases=())]
        for other in chain(smaller, (replace(inner, body=body) for body in _smaller_blocks(inner.body))):
            yield replace(
                block, components=(*block.components[:index], other, *block.components[index + 1 :])
            )


def _fewer_extras(program: Program) -> Iterator[Program]:
    """Subsumption, limits, hints, and the branches of types."""
    yield replace(program, limits=())
    yield replace(program, pragmas=())
    for subsumptions in deletions(program.subsumptions):
        yield replace(program, subsumptions=subsumptions)
    for index, rule in enumerate(program.subsumptions):
        for simpler in simpler_rules(rule):
            if len(simpler.heads) == 2 and simpler.body:
                yield replace(program, subsumptions=_put(program.subsumptions, index, simpler))
    for index, rule in enumerate(program.rules):
        if rule.plan:
            yield replace(program, rules=_put(program.rules, index, replace(rule, plan=())))
    for index, declared in enumerate(program.declarations):
        if declared.hints:
            yield replace(
                program, declarations=_put(program.declarations, index, replace(declared, hints=()))
            )
        for place, column in enumerate(declared.columns):
            if column.type in ("unsigned", "float"):
                columns = _put(declared.columns, place, Column(column.name, "number"))
                yield replace(
                    program,
                    declarations=_put(program.declarations, index, replace(declared, columns=columns)),
                )
    for index, own in enumerate(program.types):
        for branches in deletions(own.branches, least=1) if own.branches else ():
            yield replace(program, types=_put(program.types, index, replace(own, branches=branches)))


def _put(items: tuple[T, ...], index: int, item: T) -> tuple[T, ...]:
    return (*items[:index], item, *items[index + 1 :])


def _with_rule(program: Program, index: int, rule: Rule) -> Program:
    before, after = program.rules[:index], program.rules[index + 1 :]
    head = rule.heads[0]
    if not rule.body and len(rule.heads) == 1 and (row := row_of(head.args)) is not None:
        return replace(program, facts=(*program.facts, Fact(head.relation, row)), rules=before + after)
    return replace(program, rules=(*before, rule, *after))


def _fewer_outputs(program: Program) -> Iterator[Program]:
    """One output alone, which may be a relation further upstream."""
    for declared in program.declarations:
        if not declared.inline:
            yield without_unused(replace(program, outputs=(declared.name,), sizes=()))
    yield replace(program, outputs=tuple(dict.fromkeys(program.outputs + program.sizes)), sizes=())
    for outputs in deletions(program.outputs, least=0 if program.sizes else 1):
        yield replace(program, outputs=outputs)


def _plainer_declarations(program: Program) -> Iterator[Program]:
    if program.types and is_valid(program) and not any([declared.branches for declared in program.types]):
        relations = Schema(program).relations
        declarations = [
            replace(d, columns=tuple(map(Column, [c.name for c in d.columns], relations[d.name].kinds)))
            for d in program.declarations
        ]
        rules = [transform_rule(r, lambda n: n.term if isinstance(n, Cast) else n) for r in program.rules]
        yield replace(program, types=(), declarations=tuple(declarations), rules=tuple(rules))
    for types in deletions(program.types):
        yield replace(program, types=types)
    for declared in program.declarations:
        if declared.eqrel or declared.inline:
            plain = replace(declared, eqrel=False, inline=False)
            yield replace(
                program, declarations=tuple([plain if d is declared else d for d in program.declarations])
            )


def _fewer_relations(program: Program) -> Iterator[Program]:
    """A derived relation becomes facts, is replaced by its rules' bodies, or is merged with another."""
    derived = dict.fromkeys([head.relation for rule in program.rules for head in rule.heads])
    values = sorted(_values(program), key=repr)[:3]
    for declared in program.declarations:
        if declared.name in derived:
            rules = tuple([rule for rule in program.rules if rule.heads[0].relation != declared.name])
            for value in dict.fromkeys([0, *values]):
                fact = Fact(declared.name, (value,) * len(declared.columns))
                yield without_unused(replace(program, rules=rules, facts=(*program.facts, fact)))
        if (expanded := substituted(program, declared.name)) is not None:
            yield without_unused(expanded)
    if len(program.declarations) <= _FEW:
        for kept in program.declarations:
            for dropped in program.declarations:
                if kept is not dropped and len(kept.columns) == len(dropped.columns):
                    yield merged_relations(program, dropped.name, kept.name)


def _values(program: Program) -> list[Value]:
    nodes = descendants([part for rule in program.rules for part in rule.heads + rule.body])
    written = [node.value for node in nodes if isinstance(node, Constant)]
    return list(dict.fromkeys([*[value for fact in program.facts for value in fact.row], *written]))


def _simpler_values(program: Program) -> Iterator[Program]:
    values = _values(program)
    symbols = sorted([value for value in values if isinstance(value, str)])
    numbers = sorted([value for value in values if isinstance(value, int)])
    columns = [column for declared in program.declarations for column in declared.columns]
    if any([column.type == "symbol" for column in columns]):
        declarations = [
            replace(d, columns=tuple([Column(c.name, "number") for c in d.columns]))
            for d in program.declarations
        ]
        ranks: dict[Value, Value] = {symbol: rank for rank, symbol in enumerate(symbols)}
        yield with_values(replace(program, declarations=tuple(declarations)), ranks)
    yield with_values(program, {number: rank for rank, number in enumerate(numbers)})
    yield with_values(program, dict(zip(symbols, "abcdefghijklmnopqrstuvwxyz", strict=False)))
    if len(values) > _FEW:
        return
    for value in values:
        for simpler in _simpler(value):
            yield with_values(program, {value: simpler})
            yield with_values(program, {value: simpler, simpler: value})
    yield from _simpler_facts(program)


def _simpler_facts(program: Program) -> Iterator[Program]:
    for index, fact in enumerate(program.facts):
        for column, value in enumerate(fact.row):
            for simpler in _simpler(value):
                changed = Fact(fact.relation, (*fact.row[:column], simpler, *fact.row[column + 1 :]))
                yield replace(program, facts=(*program.facts[:index], changed, *program.facts[index + 1 :]))


def _simpler(value: Value) -> list[Value]:
    if isinstance(value, Record):
        inner = [
            Record(value.branch, _put(value.fields, i, s))
            for i, f in enumerate(value.fields)
            for s in _simpler(f)
        ]
        return (
            [NIL, *[part for part in value.fields if isinstance(part, Record)], *inner]
            if value.fields
            else []
        )
    if isinstance(value, float):
        return [n for n in (0.0, 1.0, 0.5, -1.0) if abs(n) < abs(value)]
    if isinstance(value, str):
        return [
            text
            for text in dict.fromkeys(("a", "b", value[:1], value[1:]))
            if (len(text), text) < (len(value), value)
        ]
    return [
        n for n in dict.fromkeys((0, 1, 2, -1, int(value / 2))) if (abs(n), n < 0) < (abs(value), value < 0)
    ]
