"""One deliberate fault in an otherwise valid program, which every engine must then reject."""

from dataclasses import replace

from twinrun.generators.datalog.vocabulary import Vocabulary, constant
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Comparison,
    Literal,
    Not,
    Program,
    Rule,
    Variable,
)

_UNBOUND = Variable("unbound")


def with_fault(program: Program, vocabulary: Vocabulary) -> Program:
    """The faulty rule is added for an output, so that no engine can drop it as unused."""
    features = vocabulary.features
    relations = Schema(program).relations
    name = vocabulary.choices.pick(program.outputs + program.sizes)
    graph = next(fact for fact in program.facts if len(fact.row) == 2)
    head = Atom(name, tuple([vocabulary.constant(kind) for kind in relations[name].kinds]))
    edge = Atom(graph.relation, tuple(map(constant, graph.row)))
    loose = Atom(edge.relation, (edge.args[0], _UNBOUND))
    other = constant("a" if isinstance(graph.row[0], int) else 0)

    def also(literal: Literal) -> Rule:
        return Rule((head,), (edge, literal))

    cycles = "recursion" in features
    counted = Comparison("=", constant(0), Aggregate("count", None, (head,)))
    faults = (
        (2 * bool(head.args), Rule((Atom(name, (*head.args[:-1], _UNBOUND)),), (edge,))),
        (1, also(Atom(edge.relation, edge.args[:1]))),
        (1, also(Atom("undeclared", edge.args))),
        (2 * ("symbols" in features), also(Atom(edge.relation, (other, edge.args[1])))),
        (2 * ("negation" in features), also(Not(loose))),
        (2 * ("comparisons" in features), also(Comparison("!=", _UNBOUND, edge.args[0]))),
        (3 * (cycles and "negation" in features), also(Not(head))),
        (3 * (cycles and features.issuperset(("aggregates", "comparisons"))), also(counted)),
    )
    return replace(program, rules=(*program.rules, vocabulary.choices.weighted(faults)))
