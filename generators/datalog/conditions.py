"""What a body has beside its joins: negations, constraints, groups, ranges, aggregates and repeats."""

from twinrun.generators.datalog.rules import WILDCARD, RuleBuilder, copy_of
from twinrun.generators.datalog.terms import Bound
from twinrun.generators.datalog.vocabulary import Signature
from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.syntax import Aggregate, Atom, Comparison, Group, Literal, Not, Term

_MOST_CONDITIONS = 3
_OPPOSITE_PAIRS = (("=", "!="), ("<", ">="), ("<=", ">"), ("<", "="))


def add_conditions(rule: RuleBuilder, more: float) -> None:
    for _ in range(_MOST_CONDITIONS):
        if not rule.vocabulary.choices.chance(more):
            break
        rule.body.append(Conditions(rule).any(rule.bound, depth=0))
        more *= 0.7


class Conditions:
    """Each method takes the variables in scope, and adds those that its result binds."""

    def __init__(self, rule: RuleBuilder) -> None:
        self._rule = rule
        self._vocabulary = rule.vocabulary
        self._choices = rule.vocabulary.choices
        self._terms = rule.terms

    def any(self, bound: Bound, depth: int) -> Literal:
        """`depth` counts the aggregates around it."""
        rule, features, terms = self._rule, self._vocabulary.features, self._terms
        comparing = "comparisons" in features
        match self._choices.weighted(
            (
                (1, "atom"),
                (2 * (depth == 0 and bool(rule.joined)), "repeat"),
                (6 * ("negation" in features), "negation"),
                (6 * comparing, "comparison"),
                (3 * comparing, "equation"),
                (5 * ("match" in features and bool(bound["symbol"])), "match"),
                (2 * (comparing and "ranges" in features), "range"),
                (3 * ("groups" in features and depth == 0), "group"),
                ((6, 2, 0)[depth] * ("aggregates" in features and not rule.has_witness), "aggregate"),
            )
        ):
            case "repeat":
                return self._repeat(bound)
            case "negation":
                return self._negation(bound)
            case "comparison":
                return terms.comparison(bound, rule.samples)
            case "equation":
                kind = terms.kind(bound)
                return rule.equation(kind, terms.term(kind, bound, 0.7, 0.4), bound)
            case "match":
                return terms.match(bound, rule.samples)
            case "range" if bound["number"] and self._choices.chance(0.3):
                return Comparison("=", self._choices.pick(bound["number"]), terms.range(bound))
            case "range":
                return rule.equation("number", terms.range(bound), bound)
            case "group":
                return self._group(bound)
            case "aggregate" if comparing:
                return self._aggregation(bound, depth)
            case "aggregate" if holders := [
                r for r in rule.earlier if r.kinds == ("number",) and not r.inline
            ]:
                return Atom(self._choices.pick(holders).name, (self.aggregate("number", bound, depth),))
        return self._test(rule.some_relation(complete=True), bound)

    def contradiction(self) -> list[Literal]:
        """Literals with which the body cannot hold, or none if the features have no way to say so."""
        rule, choices = self._rule, self._choices
        relation, atom = choices.pick(rule.joined)
        if not relation.inline and self._vocabulary.sometimes("negation", 0.8):
            return [Not(atom)]
        if "comparisons" not in self._vocabulary.features:
            return []
        kind = self._terms.kind(rule.bound)
        left, right = self._terms.simple(kind, rule.bound), self._terms.simple(kind, rule.bound, 0.5)
        ops = choices.pick(_OPPOSITE_PAIRS if self._terms.is_ordered(kind) else _OPPOSITE_PAIRS[:1])
        return [Comparison(op, left, right) for op in ops]

    def _test(self, relation: Signature, bound: Bound) -> Atom:
        """An atom that binds nothing."""
        relation.used = True
        wildcards = 0.2 if len(relation.kinds) > 1 else 0.05
        args = [self._tested(kind, bound, wildcards) for kind in relation.kinds]
        return Atom(relation.name, tuple(args))

    def _tested(self, kind: Kind, bound: Bound, wildcards: float) -> Term:
        if self._vocabulary.sometimes("wildcards", wildcards):
            return WILDCARD
        return self._terms.term(kind, bound, 0.08, 0.2)

    def _negation(self, bound: Bound) -> Not:
        """A second try, if the first would exclude the sample values, keeps more rules alive."""
        relation = self._rule.some_relation(complete=True)
        atom = self._test(relation, bound)
        wanted = [
            (column, self._rule.likely(arg, relation.kinds[column]))
            for column, arg in enumerate(atom.args)
            if arg is not WILDCARD
        ]
        if any([all([row[column] == value for column, value in wanted]) for row in relation.samples]):
            atom = self._test(self._rule.some_relation(complete=True), bound)
        return Not(atom)

    def _repeat(self, bound: Bound) -> Literal:
        """An atom of the body again: the same, or with one change, which an engine must not overlook."""
        choices = self._choices
        relation, atom = choices.pick(self._rule.joined)
        if not atom.args or choices.chance(0.45):
            return atom
        args, column = list(atom.args), choices.below(len(atom.args))
        if len(args) > 1 and relation.kinds[column] == relation.kinds[column - 1] and choices.chance(0.5):
            args[column], args[column - 1] = args[column - 1], args[column]
        else:
            args[column] = self._tested(relation.kinds[column], bound, 0.2)
        changed = Atom(relation.name, tuple(args))
        negatable = relation in self._rule.earlier and not relation.inline
        return Not(changed) if negatable and self._vocabulary.sometimes("negation", 0.6) else changed

    def _filter(self, bound: Bound) -> Literal:
        if self._vocabulary.sometimes("comparisons", 0.45):
            return self._terms.comparison(bound, self._rule.samples)
        atom = self._test(self._rule.some_relation(complete=True), bound)
        return Not(atom) if self._vocabulary.sometimes("negation", 0.3) else atom

    def _group(self, bound: Bound) -> Literal:
        choices, rule = self._choices, self._rule
        if choices.chance(0.3):
            # Each alternative binds the same new variable in its own way.
            relations = [rule.some_relation(), rule.some_relation()]
            if kinds := [kind for kind in relations[0].kinds if kind in relations[1].kinds]:
                tests = [self._test(relation, bound) for relation in relations]
                new = rule.fresh(kinds[0], bound)
                places = [relation.kinds.index(kinds[0]) for relation in relations]
                atoms = [
                    Atom(a.relation, (*a.args[:i], new, *a.args[i + 1 :]))
                    for a, i in zip(tests, places, strict=True)
                ]
                return Group(((atoms[0],), (atoms[1],)))
        branches = [tuple(choices.many(lambda: self._filter(bound), 1, 2, 0.3)) for _ in range(2)]
        if self._vocabulary.sometimes("negation", 0.3):
            return Not(Group(tuple(branches) if choices.chance(0.5) else (branches[0] + branches[1],)))
        return Group(tuple(branches))

    def _aggregation(self, bound: Bound, depth: int) -> Literal:
        kind = self.aggregate_kind()
        if self._choices.chance(0.25):
            op = self._choices.pick(("=", "<=", ">=", "!=", "<"))
            return Comparison(op, self._terms.simple(kind, bound, 0.3), self.aggregate(kind, bound, depth))
        witnessed = depth == 0 and self._vocabulary.sometimes("witnesses", 0.35)
        return self._rule.equation(kind, self.aggregate(kind, bound, depth, witnessed), bound)

    def aggregate_kind(self) -> Kind:
        return "symbol" if self._vocabulary.sometimes("symbol-order", 0.3) else "number"

    def aggregate(self, kind: Kind, bound: Bound, depth: int = 0, witnessed: bool = False) -> Aggregate:
        choices, rule = self._choices, self._rule
        inner = copy_of(bound)
        body: list[Literal] = []
        for _ in range(1 + choices.chance(0.3)):
            relation = rule.some_relation(complete=True)
            relation.used = True
            body.append(Atom(relation.name, tuple(rule.arguments(relation, inner))))
        if not witnessed and choices.chance(0.35):
            body.append(self.any(inner, depth + 1))
        local: Bound = {each: variables[len(bound[each]) :] for each, variables in inner.items()}
        extreme = witnessed or kind == "symbol"
        op = choices.pick(("min", "max") if extreme else ("count", "sum", "min", "max", "sum", "count"))
        if kind == "number" and (op == "count" or not (local[kind] or choices.chance(0.3))):
            return Aggregate("count", None, tuple(body))
        # An outer variable in the target would be a new, local one if the body bound it.
        target = self._terms.term(kind, local, 0.2, 0.05)
        if witnessed and (kinds := [each for each in local if local[each]]):
            chosen, rule.has_witness = choices.pick(kinds), True
            bound[chosen].append(choices.pick(local[chosen]))
        return Aggregate(op, target, tuple(body))
