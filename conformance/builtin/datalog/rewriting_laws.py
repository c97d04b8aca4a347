"""Laws that write a program in another way. They break when code that all engines share is wrong."""

import re
from dataclasses import replace

from twinrun.generators.datalog.edits import with_nodes
from twinrun.generators.datalog.features import features_of
from twinrun.generators.datalog.packaging import in_components, without_hints
from twinrun.generators.datalog.vocabulary import variable
from twinrun.languages.datalog.analysis import is_valid
from twinrun.languages.datalog.operators import OVERLOADS
from twinrun.languages.datalog.parser import parse
from twinrun.languages.datalog.printer import show
from twinrun.languages.datalog.substitution import substituted
from twinrun.languages.datalog.syntax import (
    MAX_NUMBER,
    Aggregate,
    Atom,
    Branch,
    Column,
    Comparison,
    Compound,
    Constant,
    Declaration,
    Fact,
    Group,
    Literal,
    Not,
    Operation,
    Program,
    Range,
    Rule,
    Term,
    TypeDeclaration,
    Variable,
)
from twinrun.languages.datalog.values import Unsigned
from twinrun.languages.datalog.walk import Node, atoms_of, descendants
from twinrun.languages.source import Inputs, Source
from twinrun.model.law import Law, NotApplicable, Trial

_COMPLEMENTS = {"<": ">=", ">=": "<", ">": "<=", "<=": ">", "!=": "="}


def _valid(trial: Trial[Program]) -> Program:
    if trial.outcome.status != "ok" or trial.case.components or not is_valid(trial.case):
        raise NotApplicable
    return trial.case


def _with_bodies(trial: Trial[Program], bodies: list[tuple[Literal, ...]], change: str) -> str | None:
    rules = [r if r.body == b else Rule(r.heads, b) for r, b in zip(trial.case.rules, bodies, strict=True)]
    if tuple(rules) == trial.case.rules:
        raise NotApplicable
    return trial.unchanged(replace(trial.case, rules=tuple(rules)), change)


def _complement(trial: Trial[Program]) -> str | None:
    def negated(literal: Literal) -> Literal:
        if isinstance(literal, Comparison) and literal.op in _COMPLEMENTS:
            return Not(Comparison(_COMPLEMENTS[literal.op], literal.left, literal.right))
        return literal

    bodies = [tuple(map(negated, rule.body)) for rule in _valid(trial).rules]
    return _with_bodies(trial, bodies, "writing each comparison as the negation of its opposite")


def _de_morgan(trial: Trial[Program]) -> str | None:
    def dual(body: tuple[Literal, ...]) -> tuple[Literal, ...]:
        return (Not(Group(tuple([(Not(part),) for part in body[:2]]))), *body[2:]) if body[1:] else body

    return _with_bodies(
        trial, [dual(rule.body) for rule in _valid(trial).rules], "writing a, b as !(!a ; !b)"
    )


def _regrouping(trial: Trial[Program]) -> str | None:
    """A rule with alternatives becomes a rule for each, and any other gets parentheses."""
    rules = []
    for rule in _valid(trial).rules:
        place = next((i for i, part in enumerate(rule.body) if isinstance(part, Group)), None)
        if place is not None and isinstance(group := rule.body[place], Group):
            rules += [
                Rule(rule.heads, (*rule.body[:place], *b, *rule.body[place + 1 :])) for b in group.branches
            ]
        else:
            rules.append(Rule(rule.heads, (rule.body[0], Group((rule.body[1:],)))) if rule.body[1:] else rule)
    if tuple(rules) == trial.case.rules:
        raise NotApplicable
    return trial.unchanged(replace(trial.case, rules=tuple(rules)), "regrouping the bodies")


def _unfolding(trial: Trial[Program]) -> str | None:
    """For a relation that is only joined. An aggregate's variables or a range's would change their scope."""
    program = _valid(trial)
    nodes = descendants([part for rule in program.rules for part in rule.heads + rule.body])
    if program.subsumptions or program.limits or any([isinstance(n, Aggregate | Range) for n in nodes]):
        raise NotApplicable
    joined = [part.relation for rule in program.rules for part in rule.body if isinstance(part, Atom)]
    used = [atom for rule in program.rules for atom in atoms_of(rule)]
    for name in trial.choices.shuffled(list(dict.fromkeys(joined))):
        uses = [atom for atom in used if atom.relation == name]
        heads = [head for rule in program.rules for head in rule.heads if head.relation == name]
        is_plain = all([isinstance(arg, Variable | Constant) for atom in uses + heads for arg in atom.args])
        if is_plain and len(uses) == joined.count(name) <= 2:
            variant = substituted(without_hints(program), name)
            if variant is not None and is_valid(variant):
                return trial.unchanged(variant, f"replacing {name} by its rules and facts")
    raise NotApplicable


def _instantiation(trial: Trial[Program]) -> str | None:
    program = _valid(trial)
    if program.tables:
        raise NotApplicable
    variant, names = in_components(program, trial.choices, moves_types=False)
    value = {names.get(name, name): rows for name, rows in trial.outcome.value.items()}
    verdict = trial.compare(variant, replace(trial.outcome, value=value), trial.run(variant))
    return (
        None
        if verdict.result == "agree"
        else f"moving it into components changed the outcome: {verdict.detail}"
    )


def _bare_literals(trial: Trial[Program]) -> str | None:
    """Where an atom's column or the other side of a test gives the type, `1` does for `1u` and `1.0`."""
    program = _valid(trial)

    def bare(term: Term) -> Term:
        match term:
            case Constant(Unsigned() | float() as value) if abs(value) <= MAX_NUMBER and value == int(value):
                return Constant(int(value))
            case Operation(op, args) if op in OVERLOADS:
                return Operation(op, tuple(map(bare, args)))
        return term

    def change(node: Node) -> Node:
        if isinstance(node, Comparison) and node.op != "=" and isinstance(node.left, Variable):
            return Comparison(node.op, node.left, bare(node.right))
        return Atom(node.relation, tuple(map(bare, node.args))) if isinstance(node, Atom) else node

    if show(variant := with_nodes(program, change)) == show(program):
        raise NotApplicable
    return trial.unchanged(variant, "leaving the types of literals to their places")


def _boxing(trial: Trial[Program]) -> str | None:
    """An output's rows are packed into records, and taken out again."""
    program = _valid(trial)
    outputs = [d for d in program.declarations if d.name in program.outputs and d.columns]
    taken = {own.name for own in program.types} | {own.name for own in program.declarations}
    branch = "" if "records" in (features := features_of(program)) else "$Box"
    if not outputs or taken & {"Box", "box", "unboxed"} or (branch and "algebraic-types" not in features):
        raise NotApplicable
    original = trial.choices.pick(outputs)
    args: tuple[Term, ...] = tuple(map(variable, range(len(original.columns))))
    box = Atom("box", (Compound(branch, args),))
    variant = replace(
        program,
        types=(*program.types, TypeDeclaration("Box", (), branches=(Branch(branch, original.columns),))),
        declarations=(
            *program.declarations,
            Declaration("box", (Column("a", "Box"),)),
            Declaration("unboxed", original.columns),
        ),
        rules=(
            *program.rules,
            Rule((box,), (Atom(original.name, args),)),
            Rule((Atom("unboxed", args),), (box,)),
        ),
        outputs=("unboxed",),
        sizes=(),
    )
    expected = replace(trial.outcome, value={"unboxed": trial.outcome.value[original.name]})
    verdict = trial.compare(variant, expected, trial.run(variant))
    return None if verdict.result == "agree" else f"packing {original.name} changed it: {verdict.detail}"


def _nothing_subsumed(trial: Trial[Program]) -> str | None:
    """The subsumption rules, applied to the result, remove nothing."""
    program = _valid(trial)
    own = [r for r in program.subsumptions if r.heads[0].relation in program.outputs and not atoms_of(r)]
    if not own:
        raise NotApplicable
    facts = [Fact(name, row) for name in program.outputs for row in sorted(trial.outcome.value[name])]
    variant = replace(program, facts=tuple(facts), rules=(), subsumptions=tuple(own), tables=(), sizes=())
    expected = replace(trial.outcome, value={name: trial.outcome.value[name] for name in program.outputs})
    verdict = trial.compare(variant, expected, trial.run(variant))
    return None if verdict.result == "agree" else f"the result still has subsumed rows: {verdict.detail}"


def _hints(trial: Trial[Program]) -> str | None:
    if not trial.case.shows_hints:
        raise NotApplicable
    return trial.unchanged(without_hints(trial.case), "dropping the hints")


def _macros(trial: Trial[Program]) -> str | None:
    """Lines go through macros and conditionals. The engine is given what the preprocessor made of them."""
    lines = ["#define SAME(...) __VA_ARGS__", "#define IF :-"]
    for line in show(_valid(trial)).split("\n"):
        if '"' in line or not line or line.startswith("//") or not trial.choices.chance(0.4):
            lines.append(line)
        elif trial.choices.chance(0.5):
            lines.append(f"SAME({re.sub(' :- ', ' IF ', line)})")
        else:
            lines += ["#if defined(IF) && 1 + 1 == 2", line, "#else", "#error wrong branch", "#endif"]
    return trial.unchanged(parse(Source("\n".join(lines)), Inputs()), "writing it with macros")


LAWS: tuple[Law[Program], ...] = (
    Law("complement", _complement),
    Law("de-morgan", _de_morgan),
    Law("regrouping", _regrouping),
    Law("unfolding", _unfolding),
    Law("instantiation", _instantiation),
    Law("bare-literals", _bare_literals),
    Law("boxing", _boxing),
    Law("nothing-subsumed", _nothing_subsumed),
    Law("hints", _hints),
    Law("macros", _macros),
)
