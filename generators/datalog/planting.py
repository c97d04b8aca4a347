"""Rules that put one construct in a position of another, over a few values of each sort."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from twinrun.generators.choices import Choices
from twinrun.generators.pairs import Pair
from twinrun.languages.datalog import syntax as s
from twinrun.languages.datalog.operators import CONVERSIONS, NUMERIC, ORDERED, OVERLOADS, SIGNATURES
from twinrun.languages.datalog.values import Record, Unsigned, Value

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
OPERATORS = tuple([op for op in (*OVERLOADS, *CONVERSIONS, *SIGNATURES) if op != "contains"])
AGGREGATES = ("count", "sum", "min", "max", "mean")
BINDERS = {
    "an atom": "",
    "a record pattern": "records",
    "each alternative": "groups",
    "an equation with Constant": "comparisons",
    "an equation with Variable": "comparisons",
    "an equation with Operation": "comparisons arithmetic",
    "an equation with Range": "comparisons ranges",
    "an equation with Aggregate": "comparisons aggregates",
}
"""What may bind a variable, with the features that it takes."""
USES = ("a head", "Not", "Group", "Range", "Atom in Aggregate", "Not in Aggregate", "Comparison in Aggregate")

_BOX = "Box_"
_SORTS = ("number", "symbol", "float", "unsigned", f"{_BOX}number")
_FEATURE_OF = {"number": "", "symbol": "symbols", "float": "floats", "unsigned": "unsigned"}
_VALUES: dict[str, tuple[Value, ...]] = {
    "number": (2, 1, -3, 0, 3, -1),
    "symbol": ("1", "12", "2", "21", "3"),
    "float": (2.0, 0.5, -1.5, 3.0),
    "unsigned": tuple(map(Unsigned, (2, 1, 5, 3))),
}


def results(label: str) -> list[str]:
    """The sorts that such a term can have, with the one that takes fewest features first."""
    kind, _, op = label.partition(" ")
    allowed: tuple[str, ...] = {"Range": NUMERIC, "Compound": _SORTS[-1:], "Constant": ORDERED}.get(
        kind, _SORTS
    )
    if kind == "Operation":
        allowed = OVERLOADS.get(op) or (CONVERSIONS.get(op) or SIGNATURES[op][1],)
    elif kind == "Aggregate":
        allowed = {"count": ("number",), "mean": ("float",), "sum": NUMERIC}.get(op, ORDERED)
    return [sort for sort in _SORTS if sort in allowed]


def typings(pair: Pair) -> list[tuple[str, str]]:
    """Each sort that the parent can have, with its child's then. An ill-typed pair has none."""
    kind, _, op = pair.parent.partition(" ")
    own = results(pair.child)
    if kind in ("Match", "Contains"):
        return [("symbol", sort) for sort in own if sort == "symbol"]
    if kind == "Compound":
        return [(_BOX + sort, sort) for sort in own]
    if op in CONVERSIONS:
        return [(CONVERSIONS[op], sort) for sort in own if sort in ORDERED]
    if op in SIGNATURES:
        return [(SIGNATURES[op][1], sort) for sort in own if sort in SIGNATURES[op][0]]
    is_ordering = kind == "Comparison" and op not in ("=", "!=")
    return [(sort, sort) for sort in own if sort in (ORDERED if is_ordering else results(pair.parent))]


class Planter:
    """Makes an output for each pair. `may` says whether a term's label is within the features."""

    def __init__(self, choices: Choices, features: frozenset[str], may: Callable[[str], bool]) -> None:
        self._choices, self._features, self._may = choices, features, may
        self._added = s.Program()
        self._helpers: set[str] = set()
        self._columns: dict[str, str] = {}
        self._body: list[s.Literal] = []
        self._serial = 0
        self._binder = ""
        self._local: dict[str, s.Variable] | None = None
        """Within the target of an aggregate, the only variables that may be used."""

    def added_to(self, program: s.Program) -> s.Program:
        parts = ("types", "declarations", "facts", "rules", "outputs")
        return replace(program, **{p: getattr(program, p) + getattr(self._added, p) for p in parts})

    def _add(self, **parts: Any) -> None:
        longer: dict[str, Any] = {p: (*getattr(self._added, p), *parts[p]) for p in parts}
        self._added = replace(self._added, **longer)

    def plant(self, pair: Pair) -> None:
        self._columns, self._body, self._binder = {}, [], pair.child if pair.position == "binder" else ""
        self._variable("number")
        sort = inner = "number"
        if pair.position == "binder":
            node = self._use(pair.parent)
        else:
            if pair.position not in ("body", "literal", "branches"):
                fitting = typings(pair)
                others = [
                    t for t in fitting if t[1] in ("float", "unsigned") and self._has(_FEATURE_OF[t[1]])
                ]
                sort, inner = (
                    self._choices.pick(others) if others and self._choices.chance(0.2) else fitting[0]
                )
            elif pair.parent.startswith("Aggregate"):
                sort = results(pair.parent)[0]
            node = self._make(pair.parent, sort, pair, inner)
        args: list[s.Term] = list(map(s.Variable, self._columns))
        sorts = list(self._columns.values())
        if isinstance(node, s.Term):
            if self._has("comparisons") and self._choices.chance(0.5):
                self._body.append(s.Comparison("=", s.Variable("result"), node))
                node = s.Variable("result")
            args, sorts = [*args[:2], node], [*sorts[:2], sort]
        else:
            negates = pair.position != "binder" and self._has("negation") and self._choices.chance(0.25)
            self._body.append(s.Not(node) if negates and isinstance(node, s.Comparison | s.Match) else node)
        name = f"pair{len(self._added.rules)}"
        body = self._choices.shuffled(self._body) if self._choices.chance(0.4) else self._body
        self._add(
            declarations=[s.Declaration(name, tuple(map(s.Column, "abc", map(self._type, sorts))))],
            rules=[s.Rule((s.Atom(name, tuple(args[:3])),), tuple(body))],
            outputs=[name],
        )

    def _has(self, features: str) -> bool:
        return self._features.issuperset(features.split())

    def _type(self, sort: str) -> str:
        if sort.startswith(_BOX) and sort not in [declared.name for declared in self._added.types]:
            branch = s.Branch("", (s.Column("inside", self._type(sort.removeprefix(_BOX))),))
            self._add(types=[s.TypeDeclaration(sort, (), branches=(branch,))])
        return sort

    def _values(self, sort: str) -> tuple[Value, ...]:
        return _VALUES.get(sort) or tuple([Record("", (v,)) for v in self._values(sort.removeprefix(_BOX))])

    def _some(self, sort: str, term: s.Term) -> s.Atom:
        if sort not in self._helpers:
            self._helpers.add(sort)
            declared = s.Declaration(f"some_{sort}", (s.Column("a", self._type(sort)),))
            self._add(
                declarations=[declared], facts=[s.Fact(declared.name, (v,)) for v in self._values(sort)[:3]]
            )
        return s.Atom(f"some_{sort}", (term,))

    def _fresh(self) -> s.Variable:
        self._serial += 1
        return s.Variable(f"w{self._serial}")

    def _variable(self, sort: str) -> s.Term:
        if self._local is not None:
            return self._local.get(sort) or s.term_of(self._choices.pick(self._values(sort)))
        name = "x" if sort == "number" else sort.lower()[0] + str(len(sort))
        if name not in self._columns:
            self._columns[name] = sort
            self._body += (
                self._binding(s.Variable(name)) if name == "x" else [self._some(sort, s.Variable(name))]
            )
        return s.Variable(name)

    def _binding(self, x: s.Variable) -> list[s.Literal]:
        choices, other = self._choices, self._fresh()
        allowed = [binder for binder, features in BINDERS.items() if self._has(features)]
        match (self._binder or choices.pick(allowed if choices.chance(0.5) else allowed[:1])).split()[-1]:
            case "atom":
                return [self._some("number", x)]
            case "pattern":
                return [self._some(f"{_BOX}number", s.Compound("", (x,)))]
            case "alternative":
                branches = (
                    (self._some("number", x),),
                    (self._some("number", other), self._some("number", x)),
                )
                return [s.Group(branches)]
            case "Constant":
                term = self._make("Constant", "number")
            case "Variable":
                term = other
            case "Operation":
                term = s.Operation(choices.pick("+-"), (other, s.Constant(1)))
            case "Range":
                term = s.Range((other, s.Constant(3)))
            case _:
                term = s.Aggregate(
                    choices.pick(("max", "sum")), local := self._fresh(), (self._some("number", local),)
                )
        return [self._some("number", other), s.Comparison("=", x, term)]

    def _use(self, use: str) -> Any:
        x, kind = s.Variable("x"), use.split()[0]
        if use.endswith("in Aggregate"):
            local = self._fresh()
            literal = s.Comparison("<=", local, x) if kind == "Comparison" else self._use(kind)
            return s.Aggregate("sum", local, (self._some("number", local), literal))
        atom = self._some("number", x)
        others = {"Not": s.Not(atom), "Range": s.Range((x, s.Constant(3))), "Atom": atom}
        return (
            s.Group(((s.Comparison("<", x, s.Constant(2)),), (s.Not(atom),)))
            if kind == "Group"
            else others.get(kind, x)
        )

    def _filler(self, sort: str, depth: int) -> s.Term:
        """Often another construct, so that one rule has several pairs."""
        if depth and self._features and self._choices.chance(0.7):
            label = self._choices.pick([each for each in _FILLERS if results(each)[0] == sort] or [""])
            if label and self._may(label):
                return self._make(label, sort, depth=0)  # type: ignore[no-any-return]
        is_known = sort not in _VALUES or self._choices.chance(0.7)
        return self._variable(sort) if is_known else s.Constant(self._choices.pick(_VALUES[sort]))

    def _make(self, label: str, sort: str, pair: Pair | None = None, inner: str = "", depth: int = 1) -> Any:
        """`sort` is that of a term, or of a literal's operands. `inner` is that of the pair's child."""
        choices, (kind, _, op) = self._choices, label.partition(" ")

        def term(position: str, wanted: str = sort) -> Any:
            if pair and pair.position == position:
                return self._make(pair.child, inner)
            return self._filler(wanted, depth)

        def terms(*sorts: str) -> tuple[s.Term, ...]:
            place = choices.pick([i for i, each in enumerate(sorts) if each == inner] or [-1])
            return tuple([term("args" * (i == place), each) for i, each in enumerate(sorts)])

        def literal(position: str) -> Any:
            if not (pair and pair.position == position):
                return self._some("number", self._filler("number", 0))
            return self._make(pair.child, "symbol" if pair.child in ("Match", "Contains") else "number")

        match kind:
            case "Constant":
                return s.Constant(choices.pick(_VALUES[sort]))
            case "Variable":
                return self._variable(sort)
            case "Wildcard":
                return s.Wildcard()
            case "Operation":
                return s.Operation(op, self._operands(op, sort, inner or "number", terms))
            case "Compound" if pair and pair.child == "Wildcard":
                return self._some(sort, s.Compound("", (s.Wildcard(),)))
            case "Compound":
                return s.Compound("", terms(self._type(sort).removeprefix(_BOX)))
            case "Cast":
                return s.Cast(term("term"), self._type(sort))
            case "Range":
                return s.Range(
                    self._bounds(terms(sort)[0], sort) if pair else self._bounds(self._filler(sort, 0), sort)
                )
            case "Aggregate":
                return self._aggregate(op, sort, term, literal, pair)
            case "Atom":
                atom = self._some(sort, term("args"))
                return s.Not(atom) if pair and self._has("negation") and choices.chance(0.4) else atom
            case "Comparison":
                return s.Comparison(op, term("left"), term("right"))
            case "Match":
                return s.Match(term("pattern"), term("text"))
            case "Contains":
                return s.Contains(term("part"), term("text"))
            case "Truth":
                return s.Truth(choices.chance(0.5))
            case "Not":
                return s.Not(literal("literal"))
            case "Group":
                parts = choices.shuffled([literal("branches"), literal("")])
                return s.Group(tuple(zip(parts)) if pair and choices.chance(0.7) else (tuple(parts),))
        return literal("body")

    def _operands(self, op: str, sort: str, inner: str, terms: Callable[..., tuple[s.Term, ...]]) -> Any:
        if op in CONVERSIONS:
            return terms(inner)
        if op in SIGNATURES:
            return terms(*SIGNATURES[op][0])
        if op in ("neg", "bnot", "lnot"):
            return terms(sort)
        if not self._has({"*": "overflow", **dict.fromkeys("/%^", "zero-divisor")}.get(op, "")) or (
            op,
            sort,
        ) == ("^", "float"):
            return (*terms(sort), s.Constant(_VALUES[sort][0]))
        return terms(*[sort] * (2 + (op in ("min", "max") and self._choices.chance(0.2))))

    def _bounds(self, term: s.Term, sort: str) -> tuple[s.Term, ...]:
        two, step, *_, last = map(s.Constant, _VALUES[sort])
        return self._choices.pick(((term, two), (last, term), (term, two, step), (last, two, term)))

    def _aggregate(
        self, op: str, sort: str, term: Callable[[str], Any], literal: Callable[[str], Any], pair: Pair | None
    ) -> s.Aggregate:
        local, outer = self._fresh(), self._local
        body: list[s.Literal] = [self._some(sort, local)]
        if pair and pair.position == "body":
            body.append(literal("body"))
        elif self._has("comparisons") and sort in NUMERIC and self._choices.chance(0.7):
            body.append(s.Comparison(self._choices.pick(COMPARISONS[1:]), local, self._variable(sort)))
        self._local = {sort: local}
        target = None if op == "count" else term("target") if pair else local
        self._local = outer
        return s.Aggregate(op, target, tuple(body))


_FILLERS = [
    *[f"Operation {op}" for op in OPERATORS],
    *[f"Aggregate {op}" for op in AGGREGATES],
    "Cast",
    "Range",
]
