"""From source text, and the fact files that it names, to a program."""

from dataclasses import dataclass, replace

from twinrun.languages.datalog.components import instantiated
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.fact_files import BulkReader, load_table, locate
from twinrun.languages.datalog.preprocessor import preprocessed
from twinrun.languages.datalog.printer import KEEP_HINTS
from twinrun.languages.datalog.rule_parser import RuleParser, Subsumption, unquote
from twinrun.languages.datalog.syntax import (
    Branch,
    Column,
    Component,
    ComponentUse,
    Declaration,
    Directive,
    Fact,
    Instance,
    Program,
    Rule,
    TypeDeclaration,
)
from twinrun.languages.datalog.textbook import with_declarations
from twinrun.languages.datalog.tokens import END, Tokens, outside_core
from twinrun.languages.nesting import MAX_NESTING, headroom, too_deep
from twinrun.languages.source import Inputs, Position, Rejected, Source
from twinrun.languages.suggest import suggestion

_TRANSFERS = ("input", "output", "printsize")
_HINTS = ("btree", "btree_delete", "brie", "magic", "no_magic", "no_inline")
_PRAGMAS = ("magic-transform", "magic-transform-exclude")


@dataclass(frozen=True, slots=True)
class Text:
    """What a source file says by itself: a program without tables, and its directives."""

    program: Program
    directives: tuple[Directive, ...]
    textbook: bool


def parse(source: Source, inputs: Inputs, bulk: BulkReader | None = None) -> Program:
    """Raises `Rejected` for bad syntax and for fact files that cannot be read."""
    text = parse_text(source, inputs)
    program = text.program
    wanted = [directive for directive in text.directives if directive.kind == "input"]
    if text.textbook and inputs.facts is not None:
        given = [Directive("input", d.name, {}, d.position) for d in program.declarations]
        wanted = [d for d in given if d.relation not in program.outputs and locate(d, source, inputs)]
    if not wanted:
        return program
    schema = Schema(program)
    return replace(
        program, tables=tuple([load_table(directive, schema, source, inputs, bulk) for directive in wanted])
    )


def parse_text(source: Source, inputs: Inputs | None = None) -> Text:
    with headroom():
        tokens = Tokens(preprocessed(source, inputs or Inputs()))
        parser = _Parser(tokens, 0)
        program = flat = parser.block(END)
        directives = parser.directives
        if program.instances:
            flat, inner = instantiated(program)
            directives = [*inner, *directives]
    declared = {declaration.name for declaration in flat.declarations}
    for directive in directives:
        if directive.relation not in declared:
            hint = suggestion(directive.relation, declared) or "; add a .decl for each relation"
            raise Rejected("undeclared", f"{directive.relation} is not declared{hint}", directive.position)
    program = replace(
        program,
        outputs=tuple(dict.fromkeys([d.relation for d in directives if d.kind == "output"])),
        sizes=tuple(dict.fromkeys([d.relation for d in directives if d.kind == "printsize"])),
        limits=tuple([(d.relation, _limit(d)) for d in directives if d.kind == "limitsize"]),
        shows_hints=f"{KEEP_HINTS}\n" in source.text,
    )
    return Text(
        with_declarations(program) if tokens.textbook else program, tuple(directives), tokens.textbook
    )


def _limit(directive: Directive) -> int:
    size = directive.parameters.get("n", "")
    if not (size.isascii() and size.isdigit() and len(size) < 11):
        raise Rejected("syntax", ".limitsize needs a size, as in .limitsize r(n=100)", directive.position)
    return int(size)


class _Parser:
    """Reads one block: the whole file, or the body of a component."""

    def __init__(self, tokens: Tokens, depth: int) -> None:
        self.directives: list[Directive] = []
        self._tokens = tokens
        self._depth = depth
        self._parts = RuleParser(tokens)
        self._types: list[TypeDeclaration] = []
        self._declarations: list[Declaration] = []
        self._clauses: list[Fact | Rule] = []
        self._components: list[Component] = []
        self._instances: list[Instance] = []
        self._overrides: list[str] = []
        self._pragmas: list[tuple[str, str]] = []

    def block(self, end: str) -> Program:
        tokens, clauses = self._tokens, self._clauses
        tokens.skip_annotations()
        while tokens.kind() != end:
            if tokens.kind() == "directive":
                self._directive()
            elif tokens.kind() == "." and tokens.kind(1) == "name":
                hint = suggestion(
                    f".{tokens.text(1)}",
                    [f".{name}" for name in ("decl", "type", "comp", "init", *_TRANSFERS)],
                )
                raise Rejected("syntax", f"unknown directive .{tokens.text(1)}{hint}", tokens.position())
            else:
                clauses.append(self._parts.clause())
            tokens.skip_annotations()
        return Program(
            types=tuple(self._types),
            declarations=tuple(self._declarations),
            facts=tuple([clause for clause in clauses if isinstance(clause, Fact)]),
            rules=tuple([clause for clause in clauses if type(clause) is Rule]),
            subsumptions=tuple(
                [Rule(c.heads, c.body, c.plan) for c in clauses if isinstance(c, Subsumption)]
            ),
            components=tuple(self._components),
            instances=tuple(self._instances),
            pragmas=tuple(self._pragmas),
        )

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
            case "input" | "output" | "printsize" | "limitsize" as kind:
                names = self._parts.separated(self._name)
                parameters = dict(self._parts.parenthesised(self._parameter)) if tokens.kind() == "(" else {}
                self.directives += [Directive(kind, name, parameters, place) for name, place in names]
            case "plan":
                plan = self._parts.separated(self._join_order)
                if self._clauses and isinstance(rule := self._clauses[-1], Rule):
                    self._clauses[-1] = replace(rule, plan=plan)
            case "pragma":
                key = unquote(tokens.expect("string", "a string"))
                value = unquote(tokens.take()) if tokens.kind() == "string" else ""
                self._pragmas += [(key, value)] if key in _PRAGMAS else []
            case "comp":
                self._component()
            case "init":
                name = tokens.expect("name", "an instance's name")
                tokens.expect("=")
                self._instances.append(Instance(name, self._component_use()))
            case "override" if self._depth:
                self._overrides.append(tokens.expect("name", "a relation's name"))
            case "functor":
                self._functor()
            case "lattice":
                raise outside_core("lattices", position)
            case word:
                place = "in a component" if word == "override" else "at the start of a line"
                raise Rejected("syntax", f".{word} must stand {place}", position)

    def _component(self) -> None:
        tokens = self._tokens
        head = self._component_use()
        bases = self._parts.separated(self._component_use) if tokens.accept(":") else ()
        tokens.expect("{")
        if self._depth > MAX_NESTING:
            raise too_deep(tokens.position())
        inner = _Parser(tokens, self._depth + 1)
        body = inner.block("}")
        tokens.expect("}")
        overrides, directives = tuple(inner._overrides), tuple(inner.directives)
        self._components.append(
            Component(head.name, head.args, bases, body, overrides, head.position, directives)
        )

    def _component_use(self) -> ComponentUse:
        name, position = self._name("a component's name")
        args = self._parts.parenthesised(self._type_name, "<>") if self._tokens.kind() == "<" else ()
        return ComponentUse(name, tuple([arg for arg, _ in args]), position)

    def _functor(self) -> None:
        """A declaration does no harm. A call is refused."""
        tokens = self._tokens
        self._name("a functor's name")
        self._parts.parenthesised(lambda: self._parts.separated(self._type_name, ":"))
        tokens.expect(":")
        self._type_name()
        if tokens.text() == "stateful" and tokens.kind(1) != "(":
            tokens.take()

    def _name(self, wanted: str = "a relation's name") -> tuple[str, Position]:
        position = self._tokens.position()
        return self._tokens.qualified_name(wanted), position

    def _declaration(self) -> None:
        tokens = self._tokens
        names = self._parts.separated(self._name)
        if tokens.kind() == "=":
            raise outside_core("debug_delta", tokens.position())
        columns = self._parts.parenthesised(self._column)
        qualifiers = []
        while tokens.kind() == "name" and tokens.kind(tokens.name_length()) != "(":
            if tokens.text() == "choice":
                raise outside_core("choice domains", tokens.position())
            if tokens.text() not in (known := ("eqrel", "inline", "overridable", *_TRANSFERS, *_HINTS)):
                message = f"unknown qualifier {tokens.text()}{suggestion(tokens.text(), known)}"
                raise Rejected("syntax", message, tokens.position())
            qualifiers.append(tokens.take())
        hints = tuple([word for word in qualifiers if word in _HINTS])
        for name, place in names:
            self._declarations.append(
                Declaration(
                    name,
                    columns,
                    "eqrel" in qualifiers,
                    "inline" in qualifiers,
                    place,
                    hints,
                    "overridable" in qualifiers and self._depth > 0,
                )
            )
            self.directives += [Directive(kind, name, {}, place) for kind in _TRANSFERS if kind in qualifiers]

    def _column(self) -> Column:
        tokens = self._tokens
        tokens.skip_annotations()
        name = tokens.expect("name", "a column's name")
        tokens.expect(":")
        column = Column(name, *self._type_name())
        if tokens.kind() == "<":
            raise outside_core("lattices", tokens.position())
        return column

    def _type_name(self) -> tuple[str, Position]:
        return self._name("a type")

    def _branch(self) -> Branch:
        self._tokens.skip_annotations()
        return Branch(f"${self._name('a branch')[0]}", self._parts.parenthesised(self._column, "{}"))

    def _type(self) -> None:
        tokens = self._tokens
        name, position = self._name("a type's name")
        if tokens.accept("="):
            bases: tuple[str, ...] = ()
            branches: tuple[Branch, ...] = ()
            tokens.skip_annotations()
            if tokens.kind() == "[":
                branches = (Branch("", self._parts.parenthesised(self._column, "[]")),)
            elif tokens.kind(tokens.name_length()) == "{":
                branches = self._parts.separated(self._branch, "|")
            else:
                bases = tuple([base for base, _ in self._parts.separated(self._type_name, "|")])
            self._types.append(TypeDeclaration(name, bases, False, position, branches))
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

    def _join_order(self) -> tuple[int, tuple[int, ...]]:
        version = self._small_number()
        self._tokens.expect(":")
        return version, self._parts.parenthesised(self._small_number)

    def _small_number(self) -> int:
        if not (self._tokens.text().isdecimal() and len(self._tokens.text()) < 10):
            raise self._tokens.unexpected("a number")
        return int(self._tokens.take())
