"""Replacing the uses of a relation by the bodies of its rules.

An `inline` relation need not bind its variables, as in `small(x) :- x < 10`. It then has no rows of its own,
and only this gives it a meaning.
"""

from dataclasses import replace
from itertools import count

from twinrun.languages.datalog.syntax import (
    Atom,
    Comparison,
    Group,
    Literal,
    Program,
    Rule,
    Term,
    Truth,
    Variable,
    Wildcard,
    term_of,
)
from twinrun.languages.datalog.walk import (
    Node,
    atoms_of,
    descendants,
    transform_rule,
    variable_names,
)
from twinrun.languages.tree import rewrite


def substituted(program: Program, relation: str) -> Program | None:
    """The program without the relation's rules, facts and uses. None if it cannot be replaced."""
    own = [
        Rule((head,), rule.body) for rule in program.rules for head in rule.heads if head.relation == relation
    ]
    if (
        relation in (*program.outputs, *program.sizes, *[table.relation for table in program.tables])
        or any(atom.relation == relation for rule in own for atom in atoms_of(rule))
        or any(rule.heads[0].relation == relation for rule in program.subsumptions)
        or relation in dict(program.limits)
        or any(declared.eqrel and declared.name == relation for declared in program.declarations)
    ):
        return None
    for fact in program.facts:
        if fact.relation == relation:
            own.append(Rule((Atom(relation, tuple(map(term_of, fact.row)), fact.position),), ()))

    def expand_in(rule: Rule) -> Rule:
        taken = set(variable_names([*rule.heads, *rule.body]))

        def expand(node: Node) -> Node:
            if not isinstance(node, Atom) or node.relation != relation:
                return node
            if any(len(definition.heads[0].args) != len(node.args) for definition in own):
                return node
            branches = tuple([_instance(definition, node.args, taken) for definition in own])
            return Group(branches, node.position) if branches else Truth(False)

        return transform_rule(rule, expand)

    others = [
        Rule(tuple([h for h in rule.heads if h.relation != relation]), rule.body) for rule in program.rules
    ]
    return replace(
        program,
        facts=tuple([fact for fact in program.facts if fact.relation != relation]),
        rules=tuple([expand_in(rule) for rule in others if rule.heads]),
        subsumptions=tuple(map(expand_in, program.subsumptions)),
    )


def _instance(definition: Rule, args: tuple[Term, ...], taken: set[str]) -> tuple[Literal, ...]:
    """What must hold for the definition to derive `args`, with its variables renamed apart from `taken`."""
    head = definition.heads[0]
    nodes = descendants([head, *definition.body])
    names = [node.name for node in nodes if isinstance(node, Variable)]
    terms: dict[str, Term] = {}
    equated = []
    for formal, actual in zip(head.args, args, strict=True):
        if isinstance(formal, Variable) and formal.name not in terms:
            # A wildcard stays one where it can, so that it may be negated.
            if not isinstance(actual, Wildcard) or names.count(formal.name) <= 2:
                terms[formal.name] = actual
        elif not isinstance(formal, Wildcard) and not isinstance(actual, Wildcard):
            equated.append((formal, actual))

    def rename(node: Node) -> Node:
        if not isinstance(node, Variable):
            return node
        if node.name not in terms:
            name = next(new for number in count(1) if (new := f"{node.name}{number}") not in taken)
            taken.add(name)
            terms[node.name] = Variable(name, node.position)
        return terms[node.name]

    formals = rewrite(tuple([formal for formal, _ in equated]), rename)
    equations = [
        Comparison("=", actual, formal, actual.position)
        for formal, (_, actual) in zip(formals, equated, strict=True)
    ]
    return (*rewrite(definition.body, rename), *equations) or (Truth(True),)
