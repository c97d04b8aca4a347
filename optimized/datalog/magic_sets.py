"""Where every reader of a relation binds some of its columns, only rows that they can ask for are derived.

For each adornment (the columns that are bound) the relation gets a copy, whose rules are guarded by a magic
relation of the values asked for. The copy has no wrong row, since its rules are the old ones with one more
atom, and it lacks none that is asked for, since a magic rule's body is a part of the asking rule's body.

Bindings start at constants and at tiny tables, and pass through atoms only: passing them through arithmetic
could ask for endlessly many values. Whatever a negation or an aggregate depends on stays as it is, so that
the result is still stratified.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Clause, Condition, Relation, Stratum
from twinrun.languages.datalog.syntax import Atom, Constant, Operation, Variable, Wildcard
from twinrun.optimized.datalog.rules import Rules, by_head, dependencies, relations_read

_SEED_ROWS = 3
"""A table of no more rows than this is taken for the parameters of a query."""
_MOST_ADORNMENTS = 4
_MOST_RECURSIVE_ATOMS = 2
"""With more, magic rules would join growing relations without the rule's tests, and cost more than it."""
_LONGEST_BODY = 32
"""Each magic rule repeats the atoms before it, so a longer body passes no bindings."""

_Adornment = tuple[int, ...]
_Demand = tuple[str, _Adornment]


@dataclass(slots=True)
class _Call:
    """An atom of a derived relation, with the atoms before it that bind its columns."""

    place: int
    atom: Atom
    adornment: _Adornment
    binders: list[int]


def rewrite(rules: Rules, strata: Sequence[Stratum], context: Context) -> Rules:
    whole = {*rules.wanted.values(), *[name for name in rules.clauses if rules.relations[name].eqrel]}
    whole |= dependencies(rules, [name for name in rules.clauses if rules.relations[name].in_rounds])
    if whole.issuperset(rules.clauses):
        return rules
    rewriter = _Rewriter(rules, whole)
    for stratum in reversed(strata):
        if stratum.clauses:
            rewriter.adorn(stratum)
    if not any([adornment for _, adornment in rewriter.calls]):
        return rules
    context.fire("magic-sets")
    return rewriter.rewritten()


class _Rewriter:
    def __init__(self, rules: Rules, whole: set[str]) -> None:
        self._rules = rules
        tested = [c for clause in rules.all_clauses() for c in clause.body if not isinstance(c, Atom)]
        self._whole = whole | dependencies(rules, relations_read(tested))
        self._seeds = {
            name
            for name, batches in rules.given.items()
            if name not in rules.clauses and sum(map(len, batches)) <= _SEED_ROWS
        }
        self._asked: dict[str, dict[_Adornment, None]] = {}
        self.calls: dict[_Demand, list[list[_Call]]] = {}
        """For each relation and adornment that will be derived, the calls of each of its clauses."""

    def adorn(self, stratum: Stratum) -> None:
        """Decide on a stratum, after all that read it."""
        calls = self._restricted(stratum.relations) if self._whole.isdisjoint(stratum.relations) else None
        if calls is None:
            self._whole.update(stratum.relations)
            calls = {(name, ()): self._calls_of(name, ()) for name in stratum.relations}
        self.calls.update(calls)
        for call in [call for clauses in calls.values() for own in clauses for call in own]:
            self._asked.setdefault(call.atom.relation, {})[call.adornment] = None

    def _restricted(self, names: Sequence[str]) -> dict[_Demand, list[list[_Call]]] | None:
        """None if some relation of the stratum is needed whole, or is too costly to restrict."""
        members = set(names)
        demands = [(name, adornment) for name in names for adornment in self._asked.get(name, ())]
        calls: dict[_Demand, list[list[_Call]]] = {}
        for demand in demands:
            if demand not in calls:
                if not demand[1] or len(calls) == _MOST_ADORNMENTS * len(names):
                    return None
                calls[demand] = self._calls_of(*demand)
                for own in calls[demand]:
                    made = [call for call in own if call.atom.relation in members]
                    if len(made) > _MOST_RECURSIVE_ATOMS:
                        return None
                    demands += [(call.atom.relation, call.adornment) for call in made]
        return calls or None

    def _calls_of(self, name: str, adornment: _Adornment) -> list[list[_Call]]:
        return [self._calls_in(clause, adornment) for clause in self._rules.clauses[name]]

    def _calls_in(self, clause: Clause, adornment: _Adornment) -> list[_Call]:
        asked = [clause.head.args[column] for column in adornment]
        bound = {arg.name for arg in asked if isinstance(arg, Variable)}
        binders: list[int] = []
        calls = []
        for place, atom in enumerate(clause.body):
            if not isinstance(atom, Atom):
                continue
            columns = [
                column
                for column, arg in enumerate(atom.args)
                if isinstance(arg, Constant) or (isinstance(arg, Variable) and arg.name in bound)
            ]
            if atom.relation in self._rules.clauses and atom.relation not in self._whole:
                # A copy that binds more columns would derive again what this one has.
                is_served = atom.relation == clause.head.relation and set(adornment) <= set(columns)
                calls.append(_Call(place, atom, adornment if is_served else tuple(columns), binders.copy()))
            if (columns or atom.relation in self._seeds) and place < _LONGEST_BODY:
                binders.append(place)
                bound.update([arg.name for arg in atom.args if isinstance(arg, Variable)])
        return calls

    def rewritten(self) -> Rules:
        rules = self._rules
        relations = {n: r for n, r in rules.relations.items() if n in self._whole or n not in rules.clauses}
        given = dict(rules.given)
        clauses: list[Clause] = []
        for (name, adornment), calls in self.calls.items():
            if adornment:
                kinds = rules.relations[name].kinds
                copy, magic = _copy_name(name, adornment), _magic_name(name, adornment)
                relations[copy] = Relation(copy, kinds)
                relations[magic] = Relation(magic, tuple([kinds[column] for column in adornment]))
                if name in given:
                    given[copy] = given[name]
            for clause, own in zip(rules.clauses[name], calls, strict=True):
                clauses += self._guarded(clause, adornment, own)
        return Rules(relations, by_head(clauses), given, rules.wanted)

    def _guarded(self, clause: Clause, adornment: _Adornment, calls: list[_Call]) -> list[Clause]:
        """The clause under its guard, and a magic rule for each of its calls."""
        head, body = clause.head, list(clause.body)
        guard: list[Condition] = []
        if adornment:
            guard.append(_question(head, adornment))
            head = Atom(_copy_name(head.relation, adornment), head.args)
        clauses = []
        for call in calls:
            if call.atom.relation not in self._whole:
                question = _question(call.atom, call.adornment)
                if [question] != guard:
                    asking = (*guard, *[body[place] for place in call.binders])
                    clauses.append(Clause(question, asking, clause.kinds))
                body[call.place] = Atom(_copy_name(call.atom.relation, call.adornment), call.atom.args)
        return [*clauses, Clause(head, (*guard, *body), clause.kinds)]


def _question(atom: Atom, adornment: _Adornment) -> Atom:
    args = [atom.args[column] for column in adornment]
    plain = tuple([Wildcard() if isinstance(arg, Operation) else arg for arg in args])
    return Atom(_magic_name(atom.relation, adornment), plain)


def _copy_name(name: str, adornment: _Adornment) -> str:
    return f"{name}${'_'.join(map(str, adornment))}"


def _magic_name(name: str, adornment: _Adornment) -> str:
    return f"{_copy_name(name, adornment)}$magic"
