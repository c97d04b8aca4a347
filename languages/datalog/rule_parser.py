"""The parser of facts and rules, in both syntaxes."""

import re
from collections.abc import Callable
from math import inf
from typing import TypeVar

from twinrun.languages.datalog.declarations import out_of_range
from twinrun.languages.datalog.operators import BITWISE, CONVERSIONS, PRECEDENCE, PREFIXES
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Compound,
    Constant,
    Contains,
    Fact,
    Group,
    Literal,
    Match,
    Not,
    Operation,
    Range,
    Rule,
    Term,
    Truth,
    Variable,
    Wildcard,
    row_of,
)
from twinrun.languages.datalog.tokens import CONSTRAINTS, Tokens, outside_core
from twinrun.languages.datalog.values import MAX_UNSIGNED, MIN_NUMBER, Unsigned, single
from twinrun.languages.grammar import refuse_deep_nesting
from twinrun.languages.nesting import MAX_NESTING, too_deep
from twinrun.languages.source import Position, Rejected
from twinrun.languages.suggest import suggestion

T = TypeVar("T")

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")

_ARGUMENT_COUNTS = {
    "strlen": (1, 1),
    "range": (2, 3),
    "cat": (1, None),
    "min": (2, None),
    "max": (2, None),
    "substr": (3, 3),
    **dict.fromkeys(CONVERSIONS, (1, 1)),
}
_TEXTBOOK_OPERATORS = {"mod": "%", "is": "="}
_FOREIGN_FUNCTORS = ("ord", "autoinc", "recursive_iteration_cnt")
_ESCAPES = dict(zip("\"'\\abfnrtv", "\"'\\\a\b\f\n\r\t\v", strict=True))
_TERM_STARTS = ("name", "number", "string", "(", "-", "[", "$")


def unquote(text: str) -> str:
    """An unknown escape keeps its backslash, as the patterns of `match` need."""
    inner = text[1:-1]
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[0]), inner) if "\\" in inner else inner


class Subsumption(Rule):
    """How the parser tells `a <= b :- body.` from a rule with two heads."""


class RuleParser:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._depth = 0
        self._height = 0
        """The most operators above one another in what has been read of the current term."""

    def clause(self) -> Fact | Rule:
        """Read again, looking further ahead, for as long as the reading rests on a guess.

        No guess nests deeper than the truth, so a clause that is too deep is refused without reading it all.
        """
        tokens = self._tokens
        start, position, reach = tokens.index, tokens.position(), tokens.reach
        while True:
            tokens.index, tokens.guessed, self._depth = start, False, 0
            try:
                clause = self._clause()
                if not tokens.guessed:
                    break
            except Rejected as error:
                if error.kind == "nesting" or not tokens.guessed:
                    raise
            tokens.reach *= 4
        tokens.reach = reach
        if tokens.index - start > MAX_NESTING // 2:
            refuse_deep_nesting(clause, position)
        return clause

    def _clause(self) -> Fact | Rule:
        tokens = self._tokens
        heads = self.separated(self._atom)
        kind = Subsumption if len(heads) == 1 and tokens.accept("<=") else Rule
        if kind is Subsumption:
            heads += (self._atom(),)
            if tokens.kind() != ":-":
                raise tokens.unexpected("':-'")
        if tokens.accept(":-"):
            tokens.skip_annotations()
            group = self._alternatives()
            tokens.expect(".", "',', ';' or '.'")
            return kind(heads, group.branches[0] if len(group.branches) == 1 else (group,))
        tokens.expect(".", "':-' or '.'")
        if len(heads) == 1 and (row := row_of(heads[0].args)) is not None:
            return Fact(heads[0].relation, row, heads[0].position)
        return Rule(heads, ())

    def separated(self, item: Callable[[], T], separator: str = ",") -> tuple[T, ...]:
        items = [item()]
        while self._tokens.accept(separator):
            items.append(item())
        return tuple(items)

    def parenthesised(self, item: Callable[[], T], marks: str = "()") -> tuple[T, ...]:
        self._tokens.expect(marks[0])
        items = () if self._tokens.kind() == marks[1] else self.separated(item)
        self._tokens.expect(marks[1], f"',' or '{marks[1]}'")
        return items

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise too_deep(self._tokens.position())

    def _alternatives(self) -> Group:
        position = self._tokens.position()
        return Group(self.separated(lambda: self.separated(self._literal), ";"), position)

    def _literal(self) -> Literal:
        self._descend()
        literal = self._plain_literal() or self._comparison()
        self._depth -= 1
        return literal

    def _plain_literal(self) -> Literal | None:
        """The literal here, unless it is a comparison."""
        tokens = self._tokens
        kind, text = tokens.kind(), tokens.text()
        if kind == "!" or (tokens.textbook and text == "not"):
            tokens.take()
            return Not(self._literal())
        if kind == "(" and not self._operator(tokens.after_parentheses(0)):
            tokens.take()
            group = self._alternatives()
            tokens.expect(")", "',', ';' or ')'")
            return group
        if kind != "name":
            return None
        if text in ("true", "false") and tokens.kind(1) != "(" and not self._operator(1):
            return Truth(tokens.take() == "true")
        length = tokens.name_length()
        if tokens.kind(length) != "(":
            bare = (
                tokens.textbook and text[0].islower() and tokens.kind(1) in (",", ";", ".", ")", "}", "end")
            )
            return self._atom() if bare else None
        following = tokens.after_parentheses(length)
        if self._operator(following) or tokens.kind(following) == ":":
            return None
        atom = self._atom()
        if atom.relation not in CONSTRAINTS or atom.relation not in tokens.constraints:
            return atom
        if len(atom.args) != 2:
            first = "pattern" if atom.relation == "match" else "part"
            raise Rejected("arity", f"{atom.relation} takes a {first} and a text", atom.position)
        return (Match if atom.relation == "match" else Contains)(atom.args[0], atom.args[1], atom.position)

    def _operator(self, ahead: int = 0) -> str | None:
        """The arithmetic or comparison operator at that token, if it is one."""
        kind, text = self._tokens.kind(ahead), self._tokens.text(ahead)
        if kind != "name":
            return kind if kind in PRECEDENCE or kind in COMPARISONS else None
        if text in BITWISE and text not in PREFIXES:
            return text
        return _TEXTBOOK_OPERATORS.get(text) if self._tokens.textbook else None

    def _comparison(self) -> Comparison:
        left = self._term()
        op, position = self._operator(), self._tokens.position()
        if op is None:
            raise self._tokens.unexpected(
                "'(' or a comparison" if isinstance(left, Variable) else "a comparison"
            )
        self._tokens.take()
        return Comparison(op, left, self._term(), position)

    def _atom(self) -> Atom:
        tokens = self._tokens
        tokens.skip_annotations()
        position = tokens.position()
        name = tokens.qualified_name("a relation's name")
        bare = tokens.textbook and tokens.kind() != "("
        return Atom(name, () if bare else self.parenthesised(self._term), position)

    def _term(self, weakest: int = 1) -> Term:
        tokens = self._tokens
        self._descend()
        beside, self._height = self._height, 0
        term = self._operand()
        while op := self._operator():
            position = tokens.position()
            if PRECEDENCE.get(op, 0) < weakest:
                break
            tokens.take()
            term = Operation(op, (term, self._term(PRECEDENCE[op] + (op != "^"))), position)
            self._height += 1
            if self._height > MAX_NESTING:
                raise too_deep(position)
        self._height = max(beside, self._height)
        self._depth -= 1
        return term

    def _operand(self) -> Term:
        tokens = self._tokens
        kind, position = tokens.kind(), tokens.position()
        if kind == "number":
            return self._number(1, position)
        if kind == "string":
            return Constant(unquote(tokens.take()), position)
        if kind == "name":
            return self._named(tokens.take(), position)
        if kind == "[" and not tokens.textbook:
            return Compound("", self.parenthesised(self._term, "[]"), position)
        if tokens.accept("$"):
            if tokens.kind() != "name":
                raise outside_core("the counter `$`", position)
            branch = f"${tokens.qualified_name('a branch')}"
            return Compound(branch, self.parenthesised(self._term) if tokens.kind() == "(" else (), position)
        if tokens.accept("-"):
            if tokens.kind() == "number" and tokens.kind(1) != "^":
                return self._number(-1, position)
            return Operation("neg", (self._term(PRECEDENCE["neg"]),), position)
        tokens.expect("(", "a term")
        term = self._term()
        tokens.expect(")")
        return term

    def _number(self, sign: int, position: Position) -> Constant:
        constant = _number(self._tokens.take(), sign, position)
        if self._tokens.textbook and type(constant.value) is not int:
            raise outside_core("floats and unsigned numbers, in a program without .decl", position)
        return constant

    def _named(self, name: str, position: Position) -> Term:
        tokens = self._tokens
        following = tokens.kind()
        if name == "count" and following == ":":
            return Aggregate(name, None, self._aggregated(), position)
        if (
            name in ("sum", "min", "max", "mean")
            and following in _TERM_STARTS
            and not tokens.encloses_comma(guess=name in ("min", "max"))
        ):
            return Aggregate(name, self._term(), self._aggregated(), position)
        if name == "nil" and not tokens.textbook:
            return Compound(name, (), position)
        if name in PREFIXES and not tokens.textbook:
            return Operation(name, (self._term(PRECEDENCE["neg"]),), position)
        if following == "(":
            return self._cast(position) if name == "as" else self._call(name, position)
        if name == "_":
            return Wildcard(position)
        if tokens.textbook and not (name[0].isupper() or name[0] == "_"):
            return Constant(name, position)
        return Variable(name, position)

    def _aggregated(self) -> tuple[Literal, ...]:
        tokens = self._tokens
        tokens.expect(":")
        if not tokens.accept("{"):
            return (self._atom(),)
        group = self._alternatives()
        tokens.expect("}", "',' or '}'")
        return group.branches[0] if len(group.branches) == 1 else (group,)

    def _cast(self, position: Position) -> Cast:
        tokens = self._tokens
        tokens.expect("(")
        term = self._term()
        tokens.expect(",")
        cast = Cast(term, tokens.qualified_name("a type"), position)
        tokens.expect(")")
        return cast

    def _call(self, name: str, position: Position) -> Term:
        if name in _FOREIGN_FUNCTORS:
            raise outside_core(f"the functor {name}", position)
        if name not in _ARGUMENT_COUNTS:
            message = f"{name} is no function, and atoms do not nest{suggestion(name, _ARGUMENT_COUNTS)}"
            raise Rejected("syntax", message, position)
        args = self.parenthesised(self._term)
        least, most = _ARGUMENT_COUNTS[name]
        if not least <= len(args) <= (most or len(args)):
            raise Rejected("arity", f"{name} cannot take {len(args)} argument(s)", position)
        return Range(args, position) if name == "range" else Operation(name, args, position)


def _number(text: str, sign: int, position: Position) -> Constant:
    if re.fullmatch(r"[0-9]+\.[0-9]+", text):
        if (number := single(sign * float(text))) in (inf, -inf):
            raise Rejected("syntax", "this is too large for a float, which has 32 bits", position)
        return Constant(number, position)
    if re.fullmatch(r"([0-9]{1,3}\.){3}[0-9]{1,3}", text):
        # An IPv4 address.
        text = str(sum([int(part) << 8 * place for place, part in enumerate(text.split(".")[::-1])]))
    digits = text.removesuffix("u")
    if digits.isascii() and digits.isdigit():
        base = 10
    elif re.fullmatch("0x[0-9a-fA-F]+|0b[01]+", digits):
        digits, base = digits[2:], 16 if text[1] == "x" else 2
    else:
        raise Rejected("syntax", f"{text[:30]} is not a number", position)
    # Forty digits are out of range in any base, and Python refuses to convert thousands.
    value = sign * int(digits.lstrip("0")[:40] or "0", base)
    if not (0 if text.endswith("u") else MIN_NUMBER) <= value <= MAX_UNSIGNED:
        raise out_of_range(position)
    return Constant(Unsigned(value) if text.endswith("u") else value, position)
