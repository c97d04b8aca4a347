"""Layers of derived relations, each of some shape and built on the layers before it."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from twinrun.generators.datalog.conditions import Conditions, add_conditions
from twinrun.generators.datalog.draft import Draft
from twinrun.generators.datalog.features import WIDE
from twinrun.generators.datalog.rules import RuleBuilder
from twinrun.generators.datalog.terms import Terms
from twinrun.generators.datalog.vocabulary import Signature, constant, variable
from twinrun.languages.datalog.syntax import Atom, Comparison, Literal, Not, Operation, Term, Wildcard

# Recursive rules for `p(0, 1)` over an edge relation `e`, with variables as numbers.
_CLOSURES = (
    (("p", 0, 2), ("e", 2, 1)),
    (("e", 0, 2), ("p", 2, 1)),
    (("p", 0, 2), ("p", 2, 1)),
    (("e", 2, 0), ("p", 2, 3), ("e", 3, 1)),
    (("p", 0, 2), ("e", 2, 3), ("p", 3, 1)),
    (("p", 2, 0), ("p", 2, 1)),
    (("p", 2, 0), ("e", 2, 1)),
    (("p", 0, 2), ("p", 2, 3), ("p", 3, 1)),
    (("e", 0, 2), ("p", 2, 3), ("p", 3, 1)),
    (("p", 0, 2), ("p", 2, 3), ("e", 3, 1)),
)


class Layers:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._rules = draft.rules
        self._vocabulary = draft.vocabulary
        self._choices = draft.vocabulary.choices
        self._terms = Terms(draft.vocabulary)
        self._complete = draft.given[:]

    def _builder(self) -> RuleBuilder:
        return RuleBuilder(self._vocabulary, self._terms, self._complete)

    def add(self) -> None:
        features = self._vocabulary.features
        recursion = "recursion" in features
        shapes: tuple[tuple[int, Callable[[], None]], ...] = (
            (10, self._view),
            (2, self._copy),
            (1, self._pattern),
            ((1, 3)[bool(self._draft.derived)], self._query),
            (5 * recursion, self._closure),
            (6 * recursion, self._recursive_group),
            (1 * features.issuperset(("recursion", "arithmetic", "comparisons")), self._counter),
            (3 * ("aggregates" in features), self._summary),
        )
        self._choices.weighted(shapes)()
        self._complete = self._draft.given + self._draft.derived

    def _add_rule(self, relations: Sequence[Signature], recursive: Sequence[Signature] = ()) -> None:
        """A rule for the relations, with an atom for each of `recursive`."""
        builder = self._builder()
        if not recursive and self._vocabulary.sometimes("atomless-rules", 0.08):
            add_conditions(builder, 0.95)
            rule = builder.finish(relations, recursive=False)
            if not rule.body and len(relations) == 1:
                return self._draft.add_facts(relations[0], 1)
            return self._rules.append(rule)
        others = self._choices.pick((1, 2, 2, 1, 1, 2, 3, 1, 2, 4)) - len(recursive)
        if len(recursive) == 1 and self._choices.chance(0.5):
            # The recursive atom, which an engine starts from, can then compute its arguments.
            builder.join(builder.some_relation())
            others -= 1
        for relation in recursive:
            builder.join(relation)
        for _ in range(others):
            builder.join(builder.some_relation())
        add_conditions(builder, 0.45 if recursive else 0.65)
        return self._rules.append(builder.finish(relations, bool(recursive)))

    def _view(self) -> None:
        relation = self._draft.declare(self._draft.some_kinds())
        relation.inline = not relation.eqrel and self._vocabulary.sometimes("inline", 0.35)
        heads = [relation]
        if self._vocabulary.sometimes("multiple-heads", 0.15):
            heads.append(
                self._draft.declare(self._draft.some_kinds()) if self._choices.chance(0.7) else relation
            )
        self._add_rule(heads)
        self._choices.many(lambda: self._add_rule([relation]), 0, 2, 0.25)
        if self._choices.chance(0.1):
            self._draft.add_facts(relation, 1)
        if self._choices.chance(0.2):
            self._add_dead_rule(relation)
        if relation.inline:
            self._maybe_query(0.5)

    def _add_dead_rule(self, relation: Signature) -> None:
        """A rule that contradicts itself. Simplifiers look for those, and any row from one is wrong."""
        builder = self._builder()
        for _ in range(self._choices.pick((1, 1, 2))):
            builder.join(builder.some_relation())
        if contradiction := Conditions(builder).contradiction():
            builder.body += contradiction
            if self._choices.chance(0.5):
                # The body is then only a test, which engines split off from the head.
                builder.bound = {"number": [], "symbol": []}
            self._rules.append(builder.finish([relation], recursive=False))
            relation.samples.pop()

    def _pattern(self) -> None:
        """A long self-join, which leaves a planner many orders to choose from."""
        choices, builder = self._choices, self._builder()
        edges = self._draft.given[0]
        kind = edges.kinds[0]
        nodes = builder.bound[kind]
        builder.add(edges, builder.variables_for(edges, builder.sample(edges)))
        # An eqrel is so dense that the reference would give up on five atoms.
        for _ in range(2 if edges.eqrel else choices.between(3, 4)):
            known = choices.pick(nodes)
            other = choices.pick(nodes) if choices.chance(0.1) else builder.fresh(kind, builder.bound)
            builder.add(edges, (other, known) if choices.chance(0.5) else (known, other))
        if self._vocabulary.sometimes("comparisons", 0.8):
            op = choices.pick(("!=", "<", "<=")) if self._terms.is_ordered(kind) else "!="
            builder.body.append(Comparison(op, choices.pick(nodes[:-1]), nodes[-1]))
        answer = self._draft.declare([kind] * choices.between(1, 2), plain=True)
        self._rules.append(builder.finish([answer], recursive=False))

    def _copy(self) -> None:
        """A copy, or what could be mistaken for one: permuted, with a repeated variable, or with facts."""
        builder = self._builder()
        source = builder.some_relation()
        args = builder.variables_for(source, builder.sample(source))
        order = list(range(len(args)))
        if self._choices.chance(0.25):
            order = self._choices.shuffled(order)
        elif len(args) > 1 and source.kinds[0] == source.kinds[-1] and self._choices.chance(0.15):
            args[-1] = args[0]
        copy = self._draft.declare([source.kinds[index] for index in order])
        builder.add(source, args)
        self._rules.append(builder.rule([builder.head(copy, [args[index] for index in order])]))
        if self._choices.chance(0.15):
            self._draft.add_facts(copy, 1)
        if self._choices.chance(0.7):
            self._complete = self._draft.given + self._draft.derived
            self._view()

    def _maybe_query(self, probability: float) -> None:
        if self._choices.chance(probability):
            self._complete = self._draft.given + self._draft.derived
            self._query()

    def _query(self) -> None:
        """Look-ups in one relation, each with other columns bound, as magic sets would specialise it."""
        choices = self._choices
        source = ([r for r in self._complete if r.kinds])[-1]
        answer = self._draft.declare([choices.pick(source.kinds) for _ in range(choices.between(1, 2))])
        column = choices.below(len(source.kinds))
        builder = self._builder()
        for lookup in range(choices.pick((1, 2, 2))):
            if lookup and choices.chance(0.5):
                self._rules.append(builder.finish([answer], recursive=False))
                builder = self._builder()
            elif not lookup and choices.chance(0.25):
                builder.join(choices.pick(self._draft.given))
            key = (column + lookup) % len(source.kinds)
            row, known = builder.sample(source), builder.bound[source.kinds[key]]
            given = choices.pick(known) if known and choices.chance(0.5) else constant(row[key])
            builder.add(source, builder.variables_for(source, row, {key: given}))
        add_conditions(builder, 0.3)
        self._rules.append(builder.finish([answer], recursive=False))

    def _closure(self) -> None:
        graphs = [r for r in self._complete if len(r.kinds) == 2 and r.kinds[0] == r.kinds[1]]
        edges = self._choices.pick(graphs)
        closure = self._draft.declare(edges.kinds, plain=self._choices.chance(0.6))
        for atoms in ((("e", 0, 1),), self._choices.pick(_CLOSURES)):
            builder = self._builder()
            for _ in range(1 + len(atoms)):
                builder.fresh(edges.kinds[0], builder.bound)
            for name, first, second in atoms:
                builder.add(closure if name == "p" else edges, (variable(first), variable(second)))
            if len(atoms) > 1 and self._vocabulary.sometimes("wildcards", 0.25):
                builder.body.append(self._edge_test(edges, variable(self._choices.below(3))))
            add_conditions(builder, 0.2)
            self._rules.append(builder.rule([builder.head(closure, (variable(0), variable(1)))]))
        closure.used, closure.samples = False, edges.samples[:]
        self._maybe_query(0.5)

    def _edge_test(self, edges: Signature, node: Term) -> Literal:
        """That a node has an edge, or has none. An engine may use the first, only, to drop rows early."""
        ends = (Wildcard(), node) if self._choices.chance(0.5) else (node, Wildcard())
        atom = Atom(edges.name, ends)
        return Not(atom) if self._vocabulary.sometimes("negation", 0.7) else atom

    def _recursive_group(self) -> None:
        """One to three relations that feed one another, starting from little."""
        choices, graph = self._choices, self._draft.given[0]
        walker = self._draft.declare(graph.kinds[:1]) if choices.chance(0.5) else None
        group = [self._draft.declare(self._draft.some_kinds()[:WIDE]) for _ in range(choices.pick((1, 1, 2)))]
        if walker is None:
            self._add_rule(group[:1])
        else:
            # It gains a row a round, so the others must pair new rows with old ones.
            self._draft.add_rows(walker, [graph.samples[0][:1]])
            builder = self._builder()
            edge = builder.variables_for(graph, graph.samples[0])
            builder.add(walker, edge[:1])
            builder.add(graph, edge)
            self._rules.append(builder.rule([builder.head(walker, edge[1:])]))
            group.insert(0, walker)
        for source, target in pairwise([*group, group[0]]):
            twice = [choices.pick((source, source, target))] if choices.chance(0.5) else []
            self._add_rule([target], [source, *twice])
        for relation in group:
            relation.used = choices.chance(0.3)
        self._maybe_query(0.3)

    def _counter(self) -> None:
        choices = self._choices
        counter = self._draft.declare(("number",))
        start, step = choices.between(-1, 1), choices.pick((1, 2))
        self._draft.add_rows(counter, [(start,)])
        builder = self._builder()
        value = builder.fresh("number", builder.bound, start)
        builder.add(counter, (value,))
        builder.body.append(Comparison("<", value, constant(choices.between(3, 5 + 2 * self._draft.scale))))
        add_conditions(builder, 0.2)
        self._rules.append(builder.rule([builder.head(counter, (Operation("+", (value, constant(step))),))]))
        counter.used = False

    def _summary(self) -> None:
        """An aggregate in the head, for each value of a key or over everything."""
        builder = self._builder()
        if not self._vocabulary.sometimes("atomless-rules", 0.3):
            builder.join(builder.some_relation())
        witnessed = self._vocabulary.sometimes("witnesses", 0.4)
        conditions = Conditions(builder)
        result = conditions.aggregate_kind()
        total: Term = conditions.aggregate(result, builder.bound, witnessed=witnessed)
        keys = [(kind, variables[-1]) for kind, variables in builder.bound.items() if variables]
        summary = self._draft.declare([*[kind for kind, _ in keys], result])
        self._rules.append(builder.rule([builder.head(summary, [*[key for _, key in keys], total])]))
