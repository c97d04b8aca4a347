"""Reads declarations, applied variables, `forall` and constraints, in problems and in answers."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from twinrun.languages.nesting import MAX_NESTING
from twinrun.languages.source import Rejected, Source
from twinrun.languages.unify.extended import (
    RELATIONS,
    THEORIES,
    Constraint,
    Declaration,
    Forall,
    extended_problem,
    function,
    number,
)
from twinrun.languages.unify.parser import MAX_DIGITS, TOKEN, Reader, parse_problem
from twinrun.languages.unify.printer import show_name
from twinrun.languages.unify.syntax import (
    APPLY,
    CONS,
    WILDCARD,
    Atom,
    Bound,
    Compound,
    Equation,
    Integer,
    Problem,
    Rational,
    Term,
    Var,
)

_NUMBER = re.compile(r"-?[0-9]")


def parse(source: Source) -> Problem:
    """Any problem. The plain reader goes first, so that plain problems pay nothing for the extensions."""
    try:
        return parse_problem(source)
    except Rejected:
        pass
    return ExtendedReader(source).problem()


def _is_variable(token: str) -> bool:
    return token[:1].isupper() or token[:1] == "_"


def _is_name(token: str) -> bool:
    return token[:1].isalpha() and not _is_variable(token) and token[-1] != "("


class ExtendedReader(Reader):
    pattern = re.compile(
        TOKEN.pattern.replace("[,)=.]", "=< | >= | -?[0-9]++r[0-9]++ | [,)=.]", 1), TOKEN.flags
    )

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._bound: list[str] = []
        self._extension = ""
        self._theories: dict[str, str] = {}
        self._opened: list[tuple[int, str, list[Term]]] = []
        """Of each compound: the index of its first token, its name, and the list that gets its parts."""

    def problem(self) -> Problem:
        equations: list[Equation] = []
        while token := self.next():
            if token == ":" and self._peek() == "-":
                self._declaration()
            elif token == "{" and self._peek()[:1] != '"' and self._peek(2) != ":":
                equations += self._constraints()
                self._take(".")
            else:
                equations.append(self._equation(token, "."))
        self._check_arities()
        return extended_problem(
            equations, [Declaration(theory, name) for name, theory in self._theories.items()]
        )

    def unifier(self, extension: str) -> tuple[list[tuple[str, Term]], list[Equation]]:
        """Printed bindings, and between braces the constraints that remain."""
        bindings: list[tuple[str, Term]] = []
        constraints: list[Equation] = []
        while token := self.next():
            if token == "{":
                linear = extension == "constraints"
                constraints += self._constraints() if linear else [self._equation(self.next(), "}")]
                self._take(".")
            else:
                self._take("=")
                bindings.append((token, self.binding(".")))
        return bindings, constraints

    def binding(self, ending: str = "") -> Term:
        if (token := self.next()) != "\\":
            return self.term(token, ending)
        with self._scope(".") as names:
            return function(list(map(Bound, names)), self.term(self.next(), ending))

    def _peek(self, ahead: int = 1) -> str:
        return self._tokens[min(self._last() + ahead, len(self._tokens) - 1)]

    def _take(self, wanted: str) -> None:
        if (token := self.next()) != wanted:
            self._expected(f"'{wanted}'", token)

    def _uses(self, extension: str) -> None:
        if self._extension not in ("", extension):
            self._refuse(
                f"this problem mixes {extension} with {self._extension}; it may use only one of them"
            )
        self._extension = extension

    def _declaration(self) -> None:
        self._uses("commutative or ac symbols")
        self.next()
        if (token := self.next())[:-1] not in THEORIES or token[-1] != "(":
            self._expected("commutative(NAME) or ac(NAME)", token)
        theory, token = token[:-1], self.next()
        if not (_is_name(token) or (token[:1] == "'" and token[-1] != "(")):
            self._expected("the name of a symbol", token)
        name = self._text(token) if token[0] == "'" else token
        if name == CONS:
            self._refuse("'.' makes lists, and cannot be declared")
        if self._theories.setdefault(name, theory) != theory:
            self._refuse(f"{token} is already declared {self._theories[name]}")
        self._take(")")
        self._take(".")

    def _equation(self, token: str, ending: str) -> Equation:
        if token != "forall" or self._peek() == "=":
            return Equation(self.term(token, "="), self.term(self.next(), ending))
        with self._scope(":") as names:
            return Forall(self.term(self.next(), "="), self.term(self.next(), ending), tuple(names))

    @contextmanager
    def _scope(self, ending: str) -> Iterator[list[str]]:
        self._uses("higher-order terms")
        names: list[str] = []
        token = ","
        while token == ",":
            if not _is_name(name := self.next()):
                self._expected("a name in lower case", name)
            if name in names:
                self._refuse(f"{name} is bound twice")
            names.append(name)
            token = self.next()
        if token != ending:
            self._expected(f"',' or '{ending}'", token)
        self._bound, self.leaves, self._functors = names, {}, {}
        yield names
        self._bound, self.leaves = [], {}

    def _leaf(self, token: str) -> Term:
        term = super()._leaf(token)
        if type(term) is not Atom or term.value not in self._bound:
            return term
        if self._peek(0)[-1] == "(":
            self._refuse(f"the bound name {term.value} cannot take arguments")
        return Bound(term.value)

    def _number(self, token: str) -> Term:
        if "r" not in token:
            return super()._number(token)
        self._uses("constraints")
        above, below = token.split("r")
        if max(len(above), len(below)) > MAX_DIGITS:
            self._refuse(f"this rational has more than the limit of {MAX_DIGITS} digits")
        if not int(below):
            self._refuse("this rational divides by zero")
        return number(Fraction(int(above), int(below)))

    def _open(self, token: str) -> tuple[str, str, list[Term], dict[str, None]]:
        opened: tuple[str, str, list[Term], dict[str, None]]
        if _is_variable(token):
            self._uses("higher-order terms")
            opened = ")", APPLY, [Var(token[:-1])], {}
        else:
            opened = super()._open(token)
        if opened[0] == ")":
            self._opened.append((self._last(), opened[1], opened[2]))
        return opened

    def _check_arities(self) -> None:
        counts = {index: len(parts) - 1 for index, name, parts in self._opened if name == APPLY}
        first: dict[str, int] = {}
        for index, token in enumerate(self._tokens if counts else ()):
            if _is_variable(token) and (name := token.removesuffix("(")) != WILDCARD.name:
                count = counts.get(index, 0)
                if first.setdefault(name, count) != count:
                    self._refuse(
                        f"{name} must always have the same number of arguments: "
                        f"it has {count} here, and {first[name]} before",
                        index,
                    )
        for index, name, parts in self._opened:
            if name in self._theories and len(parts) != 2:
                declared = f"{show_name(name)} is declared {self._theories[name]}"
                self._refuse(f"{declared}, so it takes 2 arguments, not {len(parts)}", index)

    def _constraints(self) -> list[Equation]:
        self._uses("constraints")
        constraints: list[Equation] = []
        token = ","
        while token == ",":
            left, _ = self._sum(0)
            if (relation := self.next()) not in RELATIONS:
                self._expected("one of + - * = < =< > >=", relation)
            constraints.append(Constraint(left, self._sum(0)[0], relation))
            token = self.next()
        if token != "}":
            self._expected("'+', '-', '*', ',' or '}'", token)
        return constraints

    def _sum(self, depth: int) -> tuple[Term, bool]:
        """An expression, and whether it has a variable."""
        term, varies = self._product(depth)
        while (sign := self._peek()) == "+" or sign[:1] == "-":
            # The sign in `X -1` is part of the number's token, so that is X + -1.
            operator = self.next() if sign in ("+", "-") else "+"
            other, other_varies = self._product(depth)
            term, varies = Compound(operator, (term, other)), varies or other_varies
        return term, varies

    def _product(self, depth: int) -> tuple[Term, bool]:
        term, varies = self._factor(depth)
        while self._peek() == "*":
            self.next()
            index = self._last()
            other, other_varies = self._factor(depth)
            if varies and other_varies:
                self._refuse("this product is not linear: one factor must have no variable", index)
            term, varies = Compound("*", (term, other)), varies or other_varies
        return term, varies

    def _factor(self, depth: int) -> tuple[Term, bool]:
        token = self.next()
        if depth > MAX_NESTING // 2:
            self._refuse(f"this expression is nested more than {MAX_NESTING // 2} levels deep")
        if token in ("+", "-"):
            term, varies = self._factor(depth + 1)
            return (Compound("-", (term,)) if token == "-" else term), varies
        if token == "(":
            inner = self._sum(depth + 1)
            self._take(")")
            return inner
        if _is_variable(token):
            if token[-1] == "(":
                self._uses("higher-order terms")
            return Var(token), True
        if not _NUMBER.match(token):
            self._expected("a variable, an integer or a rational", token)
        if not isinstance(term := self._number(token), Integer | Rational):
            self._refuse("a constraint takes no floats; write a rational, as in 3r2")
        return term, False
