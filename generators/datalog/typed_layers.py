"""More layers on top of a program, with the later sorts, functors and kinds of rule."""

from dataclasses import replace

from twinrun.generators.choices import Choices
from twinrun.generators.datalog.typed_terms import Bound, TypedTerms
from twinrun.generators.datalog.vocabulary import variable
from twinrun.languages.datalog.operators import NUMERIC, ORDERED
from twinrun.languages.datalog.rule_parser import COMPARISONS
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Column,
    Comparison,
    Constant,
    Contains,
    Declaration,
    Fact,
    Literal,
    Not,
    Operation,
    Program,
    Range,
    Rule,
    Term,
    Variable,
    Wildcard,
)

FEATURES = frozenset(
    ["unsigned", "floats", "records", "algebraic-types", "bitwise", "functors", "subsumption", "limitsize"]
)


def extended(program: Program, choices: Choices, features: frozenset[str]) -> Program:
    layers = _Layers(program, choices, features)
    choices.many(layers.add_table, 1, 2, 0.5)
    choices.many(layers.add_derived, 1, 3, 0.6)
    if "recursion" in features and features.issuperset(("arithmetic", "comparisons")):
        if "subsumption" in features and choices.chance(0.4):
            layers.add_distances(limited=False)
        elif "limitsize" in features and choices.chance(0.4):
            layers.add_distances(limited=True)
    return layers.finished()


class _Layers:
    def __init__(self, program: Program, choices: Choices, features: frozenset[str]) -> None:
        self._program = program
        self._choices = choices
        self._features = features
        self._terms = TypedTerms(choices, features)
        plain = [d for d in program.declarations if all([c.type in ORDERED for c in d.columns])]
        self._older = [d for d in plain if d.columns and not d.inline and d.name in program.outputs]
        self._own: list[Declaration] = []
        self._outputs: list[str] = []
        self._facts: list[Fact] = []
        self._rules: list[Rule] = []
        self._subsumptions: list[Rule] = []
        self._limits: list[tuple[str, int]] = []

    def finished(self) -> Program:
        program = self._program
        return replace(
            program,
            types=(*program.types, *self._terms.types.values()),
            declarations=(*program.declarations, *self._own),
            facts=(*program.facts, *self._facts),
            rules=(*program.rules, *self._rules),
            outputs=(*program.outputs, *self._outputs),
            subsumptions=tuple(self._subsumptions),
            limits=tuple(self._limits),
        )

    def _sometimes(self, feature: str, probability: float) -> bool:
        return feature in self._features and self._choices.chance(probability)

    def _declare(self, sorts: list[str]) -> Declaration:
        self._own.append(Declaration(f"k{len(self._own)}", tuple(map(Column, "abc", sorts))))
        return self._own[-1]

    def _fill(self, table: Declaration, count: int) -> None:
        for _ in range(count):
            self._facts.append(Fact(table.name, tuple([self._terms.value(c.type) for c in table.columns])))

    def add_table(self) -> None:
        table = self._declare(self._choices.many(self._terms.sort, 1, 3, 0.7))
        self._fill(table, self._choices.between(3, 7))

    def add_derived(self) -> None:
        choices, terms = self._choices, self._terms
        bodies = choices.many(self._body, 1, 2, 0.3)
        sorts = [sort for _, sort in bodies[0][1] if sort]
        relation = self._declare(
            choices.many(
                lambda: choices.pick(sorts) if sorts and choices.chance(0.7) else terms.sort(), 1, 3, 0.6
            )
        )
        for body, bound in bodies:
            head = Atom(relation.name, tuple([terms.term(c.type, bound) for c in relation.columns]))
            self._rules.append(Rule((head,), tuple(choices.shuffled(body))))
        if "comparisons" in self._features and self._sometimes("subsumption", 0.4):
            # Rules alone seldom give enough rows for several to be subsumed at once.
            self._fill(relation, choices.between(2, 7))
            self._subsume(relation)
        elif self._sometimes("recursion", 0.3):
            # It builds nothing, so it ends.
            bound = []
            body = [self._atom(relation, bound), self._atom(choices.pick(self._own), bound)]
            head = Atom(relation.name, tuple([terms.known(c.type, bound) for c in relation.columns]))
            self._rules.append(Rule((head,), tuple(body)))
        elif self._outputs and self._sometimes("inline", 0.2):
            self._own[-1] = replace(relation, inline=True)
            return
        self._outputs.append(relation.name)

    def _subsume(self, relation: Declaration) -> None:
        """By a partial order: some columns are equal, some ordered, and one is strictly so."""
        ordered = NUMERIC if "symbol-order" not in self._features else ORDERED
        places = [place for place, column in enumerate(relation.columns) if column.type in ordered]
        if not places:
            return
        strict = self._choices.pick(places)
        lesser = [variable(place) for place in range(len(relation.columns))]
        greater, body = list(lesser), []
        for place in places:
            if place == strict or self._choices.chance(0.4):
                greater[place] = variable(place + 3)
                is_strict = place == strict and self._choices.chance(0.6)
                body.append(
                    Comparison(
                        self._choices.pick("<>") + "=" * (not is_strict), lesser[place], greater[place]
                    )
                )
        heads = Atom(relation.name, tuple(lesser)), Atom(relation.name, tuple(greater))
        self._subsumptions.append(Rule(heads, tuple(body)))

    def add_distances(self, limited: bool) -> None:
        """A recursion that only subsumption, or a limit, brings to an end."""
        choices, node = self._choices, self._terms.sort()
        cost = choices.pick([kind for kind in self._terms.primitives if kind in NUMERIC])
        edge, distance = self._declare([node, node, cost]), self._declare([node, cost])
        nodes = [self._terms.value(node) for _ in range(5)]
        for _ in range(choices.between(3, 8)):
            self._facts.append(
                Fact(edge.name, (choices.pick(nodes), choices.pick(nodes), choices.between(1, 5)))
            )
        self._facts.append(Fact(distance.name, (self._facts[-1].row[0], 0)))
        x, y, z, w = map(variable, range(4))
        step = Atom(edge.name, (x, y, w)) if choices.chance(0.7) else Atom(edge.name, (y, x, w))
        head = Atom(distance.name, (y, Operation("+", (z, w))))
        self._rules.append(Rule((head,), tuple(choices.shuffled([Atom(distance.name, (x, z)), step]))))
        if limited:
            self._limits.append((distance.name, choices.between(1, 9)))
        else:
            heads = Atom(distance.name, (x, z)), Atom(distance.name, (x, w))
            self._subsumptions.append(Rule(heads, (Comparison(choices.pick((">", ">=")), z, w),)))
        self._outputs.append(distance.name)

    def _atom(self, relation: Declaration, bound: Bound) -> Atom:
        args = [
            Wildcard() if self._sometimes("wildcards", 0.12) else self._terms.pattern(column.type, bound)
            for column in relation.columns
        ]
        return Atom(relation.name, tuple(args))

    def _body(self) -> tuple[list[Literal], Bound]:
        choices = self._choices
        bound: Bound = []
        body: list[Literal] = [self._atom(choices.pick(self._own), bound)]
        if choices.chance(0.4):
            body.append(self._atom(choices.pick(self._own + self._older[-1:]), bound))
        conditions = choices.many(lambda: self._condition(bound), 0, 2, 0.6)
        return body + [condition for condition in conditions if condition], bound

    def _condition(self, bound: Bound) -> Literal | None:
        choices, terms, features = self._choices, self._terms, self._features
        stored = [relation for relation in self._own if not relation.inline]
        if self._sometimes("negation", 0.2):
            relation = choices.pick(stored)
            return Not(Atom(relation.name, tuple([terms.term(c.type, bound, 1) for c in relation.columns])))
        if not bound or "comparisons" not in features:
            return None
        name, sort = choices.pick([pair for pair in bound if pair[1]])
        if sort == "symbol" and self._sometimes("functors", 0.6):
            found = Contains(terms.term(sort, bound, 1), name)
            return Not(found) if self._sometimes("negation", 0.4) else found
        if self._sometimes("aggregates", 0.25):
            return self._aggregate(choices.pick(stored), bound)
        if sort in NUMERIC and self._sometimes("ranges", 0.15):
            ends: list[Term] = [Constant(choices.below(4)), Constant(choices.below(4))]
            if choices.chance(0.5):
                ends.append(Constant(0.75) if sort == "float" else Constant(2))
            return Comparison(choices.pick(("=", "<")), name, Range(tuple(ends)))
        if choices.chance(0.3):
            if sort in terms.types and choices.chance(0.6):
                return Comparison("=", name, terms.pattern(sort, bound))
            value = terms.term(sort, bound)
            return Comparison("=", terms.fresh(sort, bound), value) if sort not in terms.types else None
        is_ordered = sort in NUMERIC or (sort == "symbol" and "symbol-order" in features)
        op = choices.pick(COMPARISONS[1:] if is_ordered else ("!=", "!=", "="))
        return Comparison(op, name, terms.term(sort, [pair for pair in bound if pair[0] != name]))

    def _aggregate(self, relation: Declaration, bound: Bound) -> Literal:
        inner = list(bound)
        atom = self._atom(relation, inner)
        targets = [pair for pair in inner[len(bound) :] if pair[1] in NUMERIC]
        # The names stay taken, but have no sort outside.
        bound += [(name, "") for name, _ in inner[len(bound) :]]
        target: Variable | None = None
        op, sort = "count", "number"
        if targets:
            target, sort = self._choices.pick(targets)
            op = self._choices.pick(("sum", "min", "max", *["mean"] * 2 * (sort == "float")))
        return Comparison("=", self._terms.fresh(sort, bound), Aggregate(op, target, (atom,)))
