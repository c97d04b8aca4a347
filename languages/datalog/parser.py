"""From source text, and the fact files that it names, to a program."""

from dataclasses import dataclass, replace

from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.fact_files import Directive, load_table, locate
from twinrun.languages.datalog.rule_parser import RuleParser, unquote
from twinrun.languages.datalog.syntax import Column, Declaration, Fact, Program, Rule, TypeDeclaration
from twinrun.languages.datalog.textbook import with_declarations
from twinrun.languages.datalog.tokens import END, Tokens, outside_core
from twinrun.languages.nesting import headroom
from twinrun.languages.source import Inputs, Position, Rejected, Source
from twinrun.languages.suggest import suggestion

_TRANSFERS = ("input", "output", "printsize")
_HINTS = ("btree", "btree_delete", "brie", "magic", "no_magic", "no_inline", "overridable")
_FOREIGN_DIRECTIVES = {
    "comp": "components",
    "init": "components",
    "override": "components",
    "functor": "user-defined functors",
    "limitsize": "the directive .limitsize",
    "include": "the preprocessor's .include",
    "once": "the preprocessor's .once",
    "lattice": "lattices",
}


@dataclass(frozen=True, slots=True)
class Text:
    """What a source file says by itself: a program without tables, and its directives."""

    program: Program
    directives: tuple[Directive, ...]
    textbook: bool


def parse(source: Source, inputs: Inputs) -> Program:
    """Raises `Rejected` for bad syntax and for fact files that cannot be read."""
    text = parse_text(source)
    program = text.program
    wanted = [directive for directive in text.directives if directive.kind == "input"]
    if text.textbook and inputs.facts is not None:
        given = [Directive("input", d.name, {}, d.position) for d in program.declarations]
        wanted = [d for d in given if d.relation not in program.outputs and locate(d, source, inputs)]
    if not wanted:
        return program
    schema = Schema(program)
    return replace(
        program, tables=tuple([load_table(directive, schema, source, inputs) for directive in wanted])
    )


def parse_text(source: Source) -> Text:
    with headroom():
        return _Parser(Tokens(source)).text()


class _Parser:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._parts = RuleParser(tokens)
        self._types: list[TypeDeclaration] = []
        self._declarations: list[Declaration] = []
        self._directives: list[Directive] = []

    def text(self) -> Text:
        tokens = self._tokens
        clauses: list[Fact | Rule] = []
        while tokens.kind() != END:
            if tokens.kind() == "directive":
                self._directive()
            elif tokens.kind() == "." and tokens.kind(1) == "name":
                hint = suggestion(
                    f".{tokens.text(1)}", [f".{name}" for name in ("decl", "type", *_TRANSFERS)]
                )
                raise Rejected("syntax", f"unknown directive .{tokens.text(1)}{hint}", tokens.position())
            else:
                clauses.append(self._parts.clause())
        program = Program(
            types=tuple(self._types),
            declarations=tuple(self._declarations),
            facts=tuple([clause for clause in clauses if isinstance(clause, Fact)]),
            rules=tuple([clause for clause in clauses if isinstance(clause, Rule)]),
            outputs=self._named_by("output"),
            sizes=self._named_by("printsize"),
        )
        declared = {declaration.name for declaration in self._declarations}
        for directive in self._directives:
            if directive.relation not in declared:
                hint = suggestion(directive.relation, declared) or "; add a .decl for each relation"
                raise Rejected(
                    "undeclared", f"{directive.relation} is not declared{hint}", directive.position
                )
        return Text(
            with_declarations(program) if tokens.textbook else program,
            tuple(self._directives),
            tokens.textbook,
        )

    def _named_by(self, kind: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys([d.relation for d in self._directives if d.kind == kind]))

    def _directive(self) -> None:
        tokens = self._tokens
        position = tokens.position()
        match tokens.take()[1:]:
            case "decl":
                self._declaration()
            case "type":
                self._type()
            case "number_type" | "symbol_type" as word:
                name, position = self._name("a type's name")
                self._types.append(TypeDeclaration(name, (word.removesuffix("_type"),), True, position))
            case "input" | "output" | "printsize" as kind:
                names = self._parts.separated(self._name)
                parameters = dict(self._parts.parenthesised(self._parameter)) if tokens.kind() == "(" else {}
                self._directives += [Directive(kind, name, parameters, place) for name, place in names]
            case "plan":
                self._parts.separated(self._join_order)
            case "pragma":
                tokens.expect("string", "a string")
                tokens.accept("string")
            case word:
                raise outside_core(_FOREIGN_DIRECTIVES[word], position)

    def _name(self, wanted: str = "a relation's name") -> tuple[str, Position]:
        position = self._tokens.position()
        return self._tokens.qualified_name(wanted), position

    def _declaration(self) -> None:
        tokens = self._tokens
        names = self._parts.separated(self._name)
        columns = self._parts.parenthesised(self._column)
        qualifiers = []
        while tokens.kind() == "name" and tokens.kind(tokens.name_length()) != "(":
            if tokens.text() == "choice":
                raise outside_core("choice domains", tokens.position())
            if tokens.text() not in (known := ("eqrel", "inline", *_TRANSFERS, *_HINTS)):
                message = f"unknown qualifier {tokens.text()}{suggestion(tokens.text(), known)}"
                raise Rejected("syntax", message, tokens.position())
            qualifiers.append(tokens.take())
        for name, place in names:
            self._declarations.append(
                Declaration(name, columns, "eqrel" in qualifiers, "inline" in qualifiers, place)
            )
            self._directives += [
                Directive(kind, name, {}, place) for kind in _TRANSFERS if kind in qualifiers
            ]

    def _column(self) -> Column:
        name = self._tokens.expect("name", "a column's name")
        self._tokens.expect(":")
        return Column(name, *self._type_name())

    def _type_name(self) -> tuple[str, Position]:
        name, position = self._name("a type")
        if name in ("float", "unsigned"):
            raise outside_core("floats" if name == "float" else "unsigned numbers", position)
        if self._tokens.kind() == "{":
            raise outside_core("algebraic types", position)
        return name, position

    def _type(self) -> None:
        name, position = self._name("a type's name")
        if self._tokens.accept("="):
            bases = tuple([base for base, _ in self._parts.separated(self._type_name, "|")])
            self._types.append(TypeDeclaration(name, bases, False, position))
        else:
            # The old form, a bare `.type T`, is a subtype of symbol.
            base = self._type_name()[0] if self._tokens.accept("<:") else "symbol"
            self._types.append(TypeDeclaration(name, (base,), True, position))

    def _parameter(self) -> tuple[str, str]:
        tokens = self._tokens
        name = tokens.expect("name", "a parameter's name")
        tokens.expect("=")
        if tokens.kind() == "string":
            return name, unquote(tokens.take())
        return name, tokens.take() if tokens.kind() == "number" else tokens.expect("name", "a value")

    def _join_order(self) -> None:
        """One entry of a `.plan`, which cannot change an answer."""
        self._tokens.expect("number", "a number")
        self._tokens.expect(":")
        self._parts.parenthesised(lambda: self._tokens.expect("number", "a number"))
