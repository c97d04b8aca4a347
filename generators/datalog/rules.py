"""Safe rules, built from left to right: their variables, atoms and heads."""

from collections.abc import Mapping, Sequence

from twinrun.generators.datalog.features import LARGE, WIDE
from twinrun.generators.datalog.terms import Bound, Terms
from twinrun.generators.datalog.vocabulary import Signature, Vocabulary, constant, variable
from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.rows import Row, Value
from twinrun.languages.datalog.syntax import (
    Atom,
    Cast,
    Comparison,
    Constant,
    Literal,
    Operation,
    Rule,
    Term,
    Variable,
    Wildcard,
)

WILDCARD = Wildcard()


def copy_of(bound: Bound) -> Bound:
    return {"number": bound["number"][:], "symbol": bound["symbol"][:]}


class RuleBuilder:
    """Builds one rule over the `earlier` relations. Those are complete, so may be negated or aggregated."""

    def __init__(self, vocabulary: Vocabulary, terms: Terms, earlier: Sequence[Signature]) -> None:
        self.vocabulary = vocabulary
        self.terms = terms
        self.earlier = earlier
        self.samples: dict[str, Value] = {}
        """A value for each variable, with which the body is likely to hold."""
        self.bound: Bound = {"number": [], "symbol": []}
        self.body: list[Literal] = []
        self.joined: list[tuple[Signature, Atom]] = []
        self.has_witness = False
        self._choices = vocabulary.choices
        self._features = vocabulary.features
        self._computed: set[str] = set()

    def fresh(self, kind: Kind, bound: Bound, sample: Value | None = None) -> Variable:
        bound[kind].append(new := variable(len(self.samples)))
        self.samples[new.name] = self.vocabulary.domains[kind][0] if sample is None else sample
        return new

    def variables_for(self, relation: Signature, row: Row, given: Mapping[int, Term] = {}) -> list[Term]:
        """A new variable for each column that is not given."""
        return [given.get(i) or self.fresh(kind, self.bound, row[i]) for i, kind in enumerate(relation.kinds)]

    def sample(self, relation: Signature) -> Row:
        if relation.samples:
            return self._choices.pick(relation.samples)
        return tuple(map(self.vocabulary.value, relation.kinds))

    def likely(self, term: Term, kind: Kind) -> Value:
        if isinstance(term, Variable):
            return self.samples[term.name]
        return term.value if isinstance(term, Constant) else self.vocabulary.domains[kind][0]

    def some_relation(self, complete: bool = False) -> Signature:
        """Preferably one that nothing uses yet. Soufflé does not inline into every negation or aggregate."""
        relations = [r for r in self.earlier if not r.inline] if complete else self.earlier
        unused = [r for r in relations if not r.used and (complete or r.samples)]
        return self._choices.pick(unused if unused and not self._choices.chance(0.3) else relations)

    def add(self, relation: Signature, args: Sequence[Term]) -> None:
        relation.used = True
        self.body.append(atom := Atom(relation.name, tuple(args)))
        self.joined.append((relation, atom))

    def join(self, relation: Signature) -> None:
        self.add(relation, self.arguments(relation, self.bound))

    def arguments(self, relation: Signature, bound: Bound) -> list[Term]:
        """Most atoms share a variable with those before. Some share none, or several, or repeat their own."""
        choices, samples = self._choices, self.samples
        before = copy_of(bound)
        row, linked, link = self.sample(relation), None, None
        if samples and row and not choices.chance(0.15):
            linked = choices.below(len(row))
            row, link = self._link(relation, row, linked, before[relation.kinds[linked]])
        args: list[Term] = []
        for index, (kind, value) in enumerate(zip(relation.kinds, row, strict=True)):
            ticket = choices.below(24)
            if link and index == linked:
                share = 0.2 if relation in self.earlier else 0.5
                shifts = kind == "number" and self.vocabulary.sometimes("arithmetic", share)
                args.append(self._shifted(link, int(value)) if shifts else link)
            elif ticket >= 22:
                args.append(constant(value))
            elif ticket >= 14 and (equal := [known for known in bound[kind] if samples[known.name] == value]):
                args.append(choices.pick(equal))
            elif ticket == 13 and bound[kind] and len(row) < WIDE:
                args.append(choices.pick(bound[kind]))
            elif 10 <= ticket < 13 and "wildcards" in self._features:
                args.append(WILDCARD)
            elif ticket == 9 and before[kind] and self.terms.operators[kind]:
                args.append(self.terms.operation(kind, before))
            else:
                args.append(self.fresh(kind, bound, value))
        return args

    def _link(
        self, relation: Signature, row: Row, column: int, known: list[Variable]
    ) -> tuple[Row, Variable | None]:
        """A known variable to put in the column, and if possible a row that has its value there."""
        if not known:
            return row, None
        first = self._choices.below(len(known))
        for link in known[first:] + known[:first]:
            for other in (row, *relation.samples):
                if other[column] == self.samples[link.name]:
                    return other, link
        return row, known[first]

    def _shifted(self, known: Variable, value: int) -> Term:
        """A sum or difference that has the value, and that a planner can solve for the variable."""
        sample = int(str(self.samples[known.name]))
        if max(abs(sample), abs(value)) >= LARGE // 2:
            return Operation(self._choices.pick("+-"), (known, constant(1)))
        match self._choices.below(5):
            case 0:
                return Operation("+", (known, constant(value - sample)))
            case 1:
                return Operation("+", (constant(value - sample), known))
            case 2:
                return Operation("-", (known, constant(sample - value)))
        return Operation("-", (constant(value + sample), known))

    def equation(self, kind: Kind, term: Term, bound: Bound) -> Comparison:
        """Binds a new variable, which is then the last of its kind in `bound`."""
        new = self.fresh(kind, bound, self.likely(term, kind))
        self._computed.add(new.name)
        return Comparison("=", term, new) if self._choices.chance(0.15) else Comparison("=", new, term)

    def finish(self, relations: Sequence[Signature], recursive: bool) -> Rule:
        heads = []
        for relation in relations:
            # Taking the latest variables first lets the whole body matter.
            unused = copy_of(self.bound)
            heads.append(
                self.head(relation, [self._result(kind, unused, recursive) for kind in relation.kinds])
            )
        return self.rule(heads)

    def head(self, relation: Signature, args: Sequence[Term]) -> Atom:
        relation.samples.append(tuple(map(self.likely, args, relation.kinds)))
        if relation.types != relation.kinds:
            # Soufflé wants a cast wherever a value may not be of the column's own type.
            args = [
                arg if declared == kind or isinstance(arg, Constant) else Cast(arg, declared)
                for arg, declared, kind in zip(args, relation.types, relation.kinds, strict=True)
            ]
        return Atom(relation.name, tuple(args))

    def rule(self, heads: Sequence[Atom]) -> Rule:
        reorder = len(self.body) > 1 and self._choices.chance(0.3)
        return Rule(tuple(heads), tuple(self._choices.shuffled(self.body) if reorder else self.body))

    def _result(self, kind: Kind, unused: Bound, recursive: bool) -> Term:
        choices = self._choices
        ticket = choices.below(20)
        term: Term
        if ticket >= 16 and self.terms.operators[kind]:
            term = self.terms.operation(kind, self.bound)
        elif ticket == 15 and kind == "number" and "ranges" in self._features:
            term = self.terms.range(self.bound)
        elif ticket == 14 or not unused[kind]:
            term = self.terms.simple(kind, self.bound, 0.5)
        else:
            term = unused[kind].pop(-1 if ticket < 6 else choices.below(len(unused[kind])))
        is_new = term.name in self._computed if isinstance(term, Variable) else not isinstance(term, Constant)
        return self._finite(term, kind) if recursive and is_new else term

    def _finite(self, term: Term, kind: Kind) -> Term:
        """A computed value that is fed back must stay within bounds, or the relation would be endless."""
        if kind == "number" and self.vocabulary.sometimes("division", 0.5):
            return Operation("%", (term, constant(self._choices.between(3, 5))))
        if "comparisons" not in self._features or (kind == "symbol" and "strings" not in self._features):
            return self.vocabulary.constant(kind)
        if not isinstance(term, Variable):
            self.body.append(self.equation(kind, term, self.bound))
            term = self.bound[kind][-1]
        if kind == "symbol":
            self.body.append(Comparison("<", Operation("strlen", (term,)), constant(3)))
        else:
            self.body += [Comparison(">", term, constant(-2)), Comparison("<", term, constant(6))]
        return term
