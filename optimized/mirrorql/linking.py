"""Brings in the Datalog that defines the `external` predicates, under names that clash with nothing."""

from collections.abc import Mapping
from dataclasses import replace

from twinrun.languages.datalog.rows import Table
from twinrun.languages.datalog.syntax import Atom, Program
from twinrun.languages.datalog.walk import Node, transform_rule


def linked(compiled: Program, external: Program, names: Mapping[str, str]) -> Program:
    """`names` has the new name of each external relation. The external program's outputs are dropped."""

    def rename(node: Node) -> Node:
        return Atom(names[node.relation], node.args) if isinstance(node, Atom) else node

    return replace(
        compiled,
        types=external.types,
        declarations=(
            *[replace(each, name=names[each.name]) for each in external.declarations],
            *compiled.declarations,
        ),
        facts=(*[replace(fact, relation=names[fact.relation]) for fact in external.facts], *compiled.facts),
        rules=(*[transform_rule(rule, rename) for rule in external.rules], *compiled.rules),
        tables=(
            *[Table(names[each.relation], each.columns, each.length) for each in external.tables],
            *compiled.tables,
        ),
    )
