"""Changes to a whole program, for reduction and for the laws."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from twinrun.generators.datalog.vocabulary import variable
from twinrun.languages.datalog.printer import show_rule
from twinrun.languages.datalog.rows import Table, Value
from twinrun.languages.datalog.syntax import Atom, Column, Constant, Fact, Program, Rule, Variable
from twinrun.languages.datalog.walk import Node, atoms_of, transform_rule, variable_names

_LETTERS = "abcdefghijklmnopqrstuvwxyz"
_RELATION_LETTERS = "pqrst"


def with_nodes(program: Program, change: Callable[[Node], Node]) -> Program:
    return replace(
        program,
        rules=tuple([transform_rule(rule, change) for rule in program.rules]),
        subsumptions=tuple([transform_rule(rule, change) for rule in program.subsumptions]),
    )


def with_values(program: Program, values: Mapping[Value, Value]) -> Program:
    facts = [
        Fact(fact.relation, tuple([values.get(cell, cell) for cell in fact.row])) for fact in program.facts
    ]
    return with_nodes(
        replace(program, facts=tuple(facts)),
        lambda node: Constant(values.get(node.value, node.value)) if isinstance(node, Constant) else node,
    )


def with_relations_renamed(program: Program, names: Mapping[str, str]) -> Program:
    def new(name: str) -> str:
        return names.get(name, name)

    renamed = replace(
        program,
        declarations=tuple([replace(declared, name=new(declared.name)) for declared in program.declarations]),
        facts=tuple([Fact(new(fact.relation), fact.row) for fact in program.facts]),
        outputs=tuple(dict.fromkeys(map(new, program.outputs))),
        sizes=tuple(dict.fromkeys(map(new, program.sizes))),
        limits=tuple([(new(name), size) for name, size in program.limits]),
        tables=tuple([Table(new(table.relation), table.columns, len(table)) for table in program.tables]),
    )
    return with_nodes(
        renamed, lambda node: Atom(new(node.relation), node.args) if isinstance(node, Atom) else node
    )


def with_variables_renamed(rule: Rule, names: Mapping[str, str]) -> Rule:
    return transform_rule(
        rule, lambda node: Variable(names[node.name]) if isinstance(node, Variable) else node
    )


def merged_relations(program: Program, dropped: str, kept: str) -> Program:
    declarations = tuple([declared for declared in program.declarations if declared.name != dropped])
    return with_relations_renamed(replace(program, declarations=declarations), {dropped: kept})


def without_relations(program: Program, names: Collection[str]) -> Program:
    """The program without their declarations, facts and rules, and without the rules that use them."""
    rules = [
        replace(rule, heads=heads)
        for rule in program.rules
        if (heads := tuple([head for head in rule.heads if head.relation not in names]))
        and not any([atom.relation in names for atom in atoms_of(Rule(heads, rule.body))])
    ]
    return replace(
        program,
        declarations=tuple([declared for declared in program.declarations if declared.name not in names]),
        facts=tuple([fact for fact in program.facts if fact.relation not in names]),
        rules=tuple(rules),
        outputs=tuple([name for name in program.outputs if name not in names]),
        sizes=tuple([name for name in program.sizes if name not in names]),
        limits=tuple([limit for limit in program.limits if limit[0] not in names]),
        subsumptions=tuple(
            [
                r
                for r in program.subsumptions
                if not any([a.relation in names for a in (*r.heads, *atoms_of(r))])
            ]
        ),
        tables=tuple([table for table in program.tables if table.relation not in names]),
    )


def without_unused(program: Program) -> Program:
    uses: dict[str, list[str]] = {}
    for rule in program.rules + program.subsumptions:
        for head in rule.heads:
            uses.setdefault(head.relation, []).extend([atom.relation for atom in atoms_of(rule)])
    unused = {declared.name for declared in program.declarations}
    pending = [*program.outputs, *program.sizes]
    while pending:
        unused.discard(name := pending.pop())
        pending += uses.pop(name, ())
    return without_relations(program, unused)


def without_column(program: Program, relation: str, index: int) -> Program:
    def narrowed(node: Node) -> Node:
        if isinstance(node, Atom) and node.relation == relation:
            return Atom(relation, node.args[:index] + node.args[index + 1 :])
        return node

    declarations = [
        replace(d, columns=d.columns[:index] + d.columns[index + 1 :]) if d.name == relation else d
        for d in program.declarations
    ]
    facts = [
        Fact(relation, f.row[:index] + f.row[index + 1 :]) if f.relation == relation else f
        for f in program.facts
    ]
    return with_nodes(replace(program, declarations=tuple(declarations), facts=tuple(facts)), narrowed)


def canonical(program: Program, reorder: bool) -> Program:
    """The same program with standard names and, if asked, in a standard order."""
    declarations = list(program.declarations)
    if reorder:
        declarations.sort(key=lambda d: (d.name in program.outputs, len(d.columns), d.eqrel, d.inline))
    for index, declared in enumerate(declarations):
        columns = [Column(_name(_LETTERS, i), column.type) for i, column in enumerate(declared.columns)]
        declarations[index] = replace(declared, columns=tuple(columns))
    names = {declared.name: _name(_RELATION_LETTERS, index) for index, declared in enumerate(declarations)}
    program = with_relations_renamed(replace(program, declarations=tuple(declarations)), names)
    rules = [
        with_variables_renamed(
            rule, {old: variable(i).name for i, old in enumerate(variable_names(rule.heads + rule.body))}
        )
        for rule in program.rules
    ]
    if not reorder:
        return replace(program, rules=tuple(rules))
    facts = sorted(program.facts, key=lambda fact: (fact.relation, repr(fact.row)))
    return replace(program, rules=tuple(sorted(rules, key=show_rule)), facts=tuple(facts))


def _name(letters: str, number: int) -> str:
    lap, letter = divmod(number, len(letters))
    return f"{letters[letter]}{lap or ''}"
