"""A second printer, which writes Datalog as people do: in Soufflé's syntax, or in the textbook's."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from twinrun.generators.spelling import Hand, Spelling, both_words, separated
from twinrun.languages.datalog import syntax as s
from twinrun.languages.datalog.printer import KEEP_HINTS
from twinrun.languages.datalog.values import Unsigned, Value
from twinrun.languages.outcome import Unsupported

_LEVELS = (
    "lor",
    "lxor",
    "land",
    "bor",
    "bxor",
    "band",
    "bshl bshr bshru",
    "+ -",
    "* / %",
    "neg bnot lnot",
    "^",
)
"""From the loosest to the tightest, as the manual lists them."""
_LEVEL = {op: level for level, ops in enumerate(_LEVELS, 1) for op in ops.split()}
_UNARY = _LEVEL["neg"]
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
_MARKS = (":-", "<:", "!=", "<=", ">=", "/*", "//", "--", "==", "=<", "<>", "=:", "=\\")
_PROLOG = {"!=": ("\\=", "\\==", "=\\=", "<>"), "=": ("is", "==", "=:="), "<=": ("=<",)}
_RESERVED = ("not", "is", "mod", "true", "false", "count", "sum", "min", "max", "mean", "nil")

Tokens = list[str]


def _glued(left: str, right: str) -> bool:
    return both_words(left, right) or left[-1] + right[0] in _MARKS


def _enclosed(parts: Iterable[Tokens], marks: str = "()") -> Tokens:
    return [marks[0], *separated(parts), marks[1]]


class _Clauses:
    """Writes facts and rules."""

    def __init__(self, hand: Hand, textbook: bool = False) -> None:
        self._hand, self._textbook = hand, textbook

    def fact(self, fact: s.Fact) -> Tokens:
        return [*self._literal(s.Atom(fact.relation, tuple(map(s.term_of, fact.row)))), "."]

    def rule(self, rule: s.Rule, between: str = ",") -> Tokens:
        tokens, body = separated(map(self._literal, rule.heads), between), rule.body
        match body:
            case [s.Group([_, _, *_] as branches)] if self._hand.does("bare-alternatives"):
                tokens += [":-", *separated(map(self._conjunction, branches), ";")]
            case [_, *_]:
                tokens += [":-", *self._conjunction(body)]
        return [*tokens, "."]

    def _conjunction(self, literals: Sequence[s.Literal]) -> Tokens:
        return separated(map(self._literal, literals))

    def _call(self, name: str, args: Iterable[s.Term]) -> Tokens:
        return [name, *_enclosed(map(self._term, args))]

    def _literal(self, literal: s.Literal) -> Tokens:
        hand = self._hand
        match literal:
            case s.Atom(name, ()) if self._textbook and hand.does("bare-names"):
                return [name]
            case s.Atom(name, args):
                return self._call(name, args)
            case s.Comparison(op, left, right):
                op = hand.either("prolog", op, *_PROLOG.get(op, ())) if self._textbook else op
                return [*self._term(left), op, *self._term(right)]
            case s.Match(first, text):
                return self._call("match", (first, text))
            case s.Contains(first, text):
                return self._call("contains", (first, text))
            case s.Truth(value):
                return [str(value).lower()]
            case s.Not(inner):
                return [
                    hand.either("prolog", "not", "\\+", "!") if self._textbook else "!",
                    *self._literal(inner),
                ]
            case s.Group(branches):
                return ["(", *separated(map(self._conjunction, branches), ";"), ")"]

    def _term(self, term: s.Term, weakest: int = 0) -> Tokens:
        tokens, level = self._bare(term)
        return self._hand.grouped(tokens, level < weakest)

    def _bare(self, term: s.Term) -> tuple[Tokens, float]:
        """With how tightly it binds."""
        hand = self._hand
        match term:
            case s.Variable(name):
                tokens = [f"V{name}" if self._textbook else name]
            case s.Wildcard():
                tokens = ["_"]
            case s.Constant(value):
                tokens = self.constant(value)
                return tokens, _UNARY if tokens[0] == "-" else math.inf
            case s.Operation("neg", [s.Constant() as operand]):
                # A sign directly before a number would be part of it.
                return ["-", "(", *self._term(operand), ")"], _UNARY
            case s.Operation(op, [operand]) if op in _LEVEL:
                return ["-" if op == "neg" else op, *self._term(operand, _UNARY)], _UNARY
            case s.Operation(op, [left, right]) if op in _LEVEL:
                level, word = _LEVEL[op], "mod" if self._textbook and op == "%" else op
                sides = self._term(left, level + (op == "^")), self._term(right, level + (op != "^"))
                return [*sides[0], word, *sides[1]], level
            case s.Operation(op, args):
                tokens = self._call(op, args)
            case s.Range(args):
                tokens = self._call("range", args)
            case s.Cast(inner, name):
                tokens = ["as", *_enclosed([self._term(inner), [name]])]
            case s.Compound("", args):
                tokens = _enclosed(map(self._term, args), "[]")
            case s.Compound(branch, args):
                is_bare = branch == "nil" or (not args and hand.does("bare-names"))
                tokens = [branch] if is_bare else self._call(branch, args)
            case s.Aggregate(op, target, body):
                tokens = [op, *(self._term(target, 1) if target else ()), ":"]
                if len(body) == 1 and isinstance(body[0], s.Atom) and body[0].args and hand.does("no-braces"):
                    return [*tokens, *self._literal(body[0])], 0
                return [*tokens, "{", *self._conjunction(body), "}"], 0
        return tokens, math.inf

    def constant(self, value: Value) -> Tokens:
        hand = self._hand
        if isinstance(value, str):
            is_word = re.fullmatch("[a-z][a-z0-9]*", value) and value not in _RESERVED
            if self._textbook and is_word and hand.does("bare-names"):
                return [value]
            quote = hand.either("prolog", '"', "'") if self._textbook else '"'
            escapes = _ESCAPES | {quote: f"\\{quote}"}
            return [quote + "".join([escapes.get(char, char) for char in value]) + quote]
        if isinstance(value, int):
            size = abs(value)
            digits = hand.either("bases", f"{size}", f"0x{size:x}", f"0x{size:04X}", f"0b{size:b}")
            return [*"-" * (value < 0), digits + "u" * isinstance(value, Unsigned)]
        if not isinstance(value, float) or math.isinf(value):
            raise Unsupported("a value that has no literal", repr(value))
        digits = f"{abs(value):.160f}".rstrip("0")
        return [*"-" * (value < 0), digits + "0" * (digits.endswith(".") or hand.does("zeros"))]


class _Blocks:
    """Writes a program, or the body of a component, as statements."""

    def __init__(self, hand: Hand) -> None:
        self._hand, self._clauses = hand, _Clauses(hand)

    def block(self, block: s.Program) -> list[Tokens]:
        hand, clauses = self._hand, self._clauses
        kinds = [
            [[".pragma", *clauses.constant(key), *clauses.constant(value)] for key, value in block.pragmas],
            list(map(self._type, block.types)),
            list(map(self._component, block.components)),
            [[".init", each.name, "=", *self._use(each.component)] for each in block.instances],
            self._declarations(block.declarations),
            self._directives(".output", block.outputs),
            self._directives(".printsize", block.sizes),
            [[".limitsize", name, "(", "n", "=", str(size), ")"] for name, size in block.limits],
            list(map(clauses.fact, block.facts)),
            [clauses.rule(rule) + self._plan(rule) for rule in block.rules],
            [clauses.rule(rule, "<=") + self._plan(rule) for rule in block.subsumptions],
        ]
        statements = []
        while kinds := [kind for kind in kinds if kind]:
            statements.append(hand.either("any-order", *kinds).pop(0))
        return statements

    def _plan(self, rule: s.Rule) -> Tokens:
        orders = [[str(version), ":", *_enclosed([[str(i)] for i in order])] for version, order in rule.plan]
        return [" .plan", *separated(orders)] if orders else []

    def _directives(self, word: str, names: Sequence[str]) -> list[Tokens]:
        groups = [names] if names and self._hand.does("lists") else [[name] for name in names]
        endings: list[Tokens] = [[], ["(", ")"], ["(", "IO", "=", "stdout", ")"]]
        return [
            [word, *separated([[name] for name in group]), *self._hand.either("parameters", *endings)]
            for group in groups
        ]

    def _columns(self, columns: Sequence[s.Column], marks: str) -> Tokens:
        return _enclosed([[column.name, ":", column.type] for column in columns], marks)

    def _declarations(self, declarations: Sequence[s.Declaration]) -> list[Tokens]:
        def rest(declared: s.Declaration) -> Tokens:
            marks = {"overridable": declared.overridable, "inline": declared.inline, "eqrel": declared.eqrel}
            return [*self._columns(declared.columns, "()"), *declared.hints, *[m for m in marks if marks[m]]]

        statements = []
        for ending, alike in groupby(declarations, rest):
            names = [[declared.name] for declared in alike]
            groups = [separated(names)] if self._hand.does("lists") else names
            statements += [[".decl", *group, *ending] for group in groups]
        return statements

    def _type(self, declared: s.TypeDeclaration) -> Tokens:
        if declared.subtype and declared.bases[0] in ("number", "symbol") and self._hand.does("old-types"):
            return [f".{declared.bases[0]}_type", declared.name]
        parts = [[base] for base in declared.bases] + [
            [b.name[1:], *self._columns(b.fields, "{}")] if b.name else self._columns(b.fields, "[]")
            for b in declared.branches
        ]
        return [".type", declared.name, "<:" if declared.subtype else "=", *separated(parts, "|")]

    def _use(self, use: s.ComponentUse) -> Tokens:
        return [use.name, *(_enclosed([[arg] for arg in use.args], "<>") if use.args else ())]

    def _component(self, component: s.Component) -> Tokens:
        head = self._use(s.ComponentUse(component.name, component.parameters))
        bases = [":", *separated(map(self._use, component.bases))] if component.bases else []
        body = [[".override", name] for name in component.overrides] + self.block(component.body)
        return [".comp", *head, *bases, "{", *[token for part in body for token in (*part, "\n")], "}"]


def _text(statements: Iterable[Tokens], hand: Hand, comments: Sequence[str]) -> str:
    return "".join([f"{hand.joined(tokens, _glued, comments)}\n" for tokens in statements])


def write(program: s.Program, hand: Hand) -> str:
    if program.tables:
        raise Unsupported("tables", "they are in files of their own")
    text = _text(_Blocks(hand).block(program), hand, ("/*{}*/", "//{}\n"))
    return f"{KEEP_HINTS}\n" * program.shows_hints + text


def write_as_textbook(program: s.Program, hand: Hand) -> str:
    """Its facts and rules alone."""
    clauses = _Clauses(hand, textbook=True)
    statements = [*map(clauses.fact, program.facts), *map(clauses.rule, program.rules)]
    return _text(statements, hand, ("/*{}*/", "%{}\n"))


SPELLINGS: tuple[Spelling[s.Program], ...] = (Spelling(write, s.Program),)
