"""Ways to write a program that leave its rows as they are: with hints, and in components."""

from dataclasses import replace

from twinrun.generators.choices import Choices
from twinrun.generators.datalog.edits import with_relations_renamed
from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.components import flattened, renamed
from twinrun.languages.datalog.syntax import (
    Atom,
    Column,
    Comparison,
    Component,
    ComponentUse,
    Declaration,
    Fact,
    Instance,
    Program,
    Rule,
)
from twinrun.languages.datalog.walk import atoms_of


def with_hints(program: Program, choices: Choices) -> Program:
    subsumed = {rule.heads[0].relation for rule in program.subsumptions}
    stratum_of = {name: stratum for stratum in analyse(program).strata for name in stratum.relations}

    def hinted(declared: Declaration) -> Declaration:
        if declared.eqrel or declared.inline or not choices.chance(0.5):
            return declared
        stores = ("btree_delete",) if declared.name in subsumed else ("brie", "btree", "brie")
        return replace(declared, hints=(choices.pick((*stores, "magic", "no_magic", "no_inline")),))

    def planned(rule: Rule) -> Rule:
        """A rule has one version for each atom of its own stratum."""
        atoms = [literal for literal in rule.body if isinstance(literal, Atom)]
        is_plain = all([isinstance(part, Atom | Comparison) for part in rule.body]) and len(
            atoms_of(rule)
        ) == len(atoms)
        versions = [atom for atom in atoms if atom.relation in stratum_of[rule.heads[0].relation].relations]
        if len(rule.heads) > 1 or len(set(atoms)) < max(len(atoms), 2) or not is_plain or not versions:
            return rule
        order = tuple(choices.shuffled(range(1, len(atoms) + 1)))
        return replace(rule, plan=((choices.below(len(versions)), order),))

    program = replace(
        program,
        declarations=tuple(map(hinted, program.declarations)),
        rules=tuple(map(planned, program.rules)),
        pragmas=(("magic-transform", "*"),) * choices.chance(0.5),
    )
    if program.pragmas and choices.chance(0.3):
        excluded = ("magic-transform-exclude", choices.pick(program.declarations).name)
        program = replace(program, pragmas=(*program.pragmas, excluded))
    return replace(program, shows_hints=program != without_hints(program))


def without_hints(program: Program) -> Program:
    return replace(
        program,
        declarations=tuple([replace(declared, hints=()) for declared in program.declarations]),
        rules=tuple([Rule(rule.heads, rule.body) for rule in program.rules]),
        subsumptions=tuple([Rule(rule.heads, rule.body) for rule in program.subsumptions]),
        components=tuple([replace(inner, body=without_hints(inner.body)) for inner in program.components]),
        pragmas=(),
        shows_hints=False,
    )


def in_components(program: Program, choices: Choices, moves_types: bool) -> tuple[Program, dict[str, str]]:
    """The program with relations moved into an instance, and their new names.

    They are spread over a component and its base, which may have a parameter for `number`. The base may have
    a wrong fact that is overridden, the instance may be within another, or have a twin with other facts.
    """
    moves_types = moves_types and not any([len(rule.heads) > 1 for rule in program.rules])
    inner = [d for d in program.declarations if moves_types or not choices.chance(0.25)]
    prefix = choices.pick(("m", "m.i"))
    names = {declared.name: f"{prefix}.{declared.name}" for declared in inner}
    inherited = {declared.name for declared in inner if choices.chance(0.5)}
    wrong = [
        Fact(declared.name, (41,) * len(declared.columns))
        for declared in inner
        if declared.name in inherited
        and {c.type for c in declared.columns} == {"number"}
        and not declared.inline
    ][: choices.below(2)]
    overridden = tuple([fact.relation for fact in wrong])

    parameters, given = (("N",), ("number",)) if not choices.chance(0.2) else ((), ())

    def part(in_base: bool) -> Program:
        def is_here(*heads: str) -> bool:
            return all([h in names for h in heads]) and in_base == inherited.difference(
                overridden
            ).issuperset(heads)

        declarations = [
            replace(
                d,
                columns=tuple([Column(c.name, "N" if c.type in given else c.type) for c in d.columns]),
                overridable=d.name in overridden,
            )
            for d in inner
            if (d.name in inherited) == in_base
        ]
        return Program(
            types=program.types if moves_types and in_base else (),
            declarations=tuple(declarations),
            facts=(*[fact for fact in program.facts if is_here(fact.relation)], *wrong * in_base),
            rules=tuple([rule for rule in program.rules if is_here(*[head.relation for head in rule.heads])]),
            subsumptions=tuple([rule for rule in program.subsumptions if is_here(rule.heads[0].relation)]),
        )

    components = [
        Component("Base", parameters, (), part(True)),
        Component("Main", parameters, (ComponentUse("Base", parameters),), part(False), overridden),
    ]
    use = ComponentUse("Main", given)
    if prefix != "m":
        components.append(
            Component("Outer", ("C",), (), Program(instances=(Instance("i", replace(use, name="C")),)))
        )
        use = ComponentUse("Outer", ("Main",))
    rest = replace(
        program,
        types=() if moves_types else program.types,
        declarations=tuple([declared for declared in program.declarations if declared.name not in names]),
        facts=tuple([fact for fact in program.facts if fact.relation not in names]),
        rules=tuple([rule for rule in program.rules if not all([h.relation in names for h in rule.heads])]),
        subsumptions=tuple([rule for rule in program.subsumptions if rule.heads[0].relation not in names]),
    )
    rest = with_relations_renamed(rest, names)
    instances = [Instance("m", use)]
    if not program.limits and choices.chance(0.3):
        instances.append(Instance("n", use))
        rest = replace(rest, facts=(*rest.facts, *[Fact(f"n{names[f.relation][1:]}", f.row) for f in wrong]))
    return replace(rest, components=tuple(components), instances=tuple(instances)), names


def unqualified(program: Program) -> Program:
    """The program without components, and with names that can be declared outside one."""
    flat = flattened(program)
    types = [
        name for declared in flat.types for name in (declared.name, *[b.name for b in declared.branches])
    ]
    plain = {name: name.replace(".", "_") for name in types}
    parts = {
        name: tuple(renamed(list(getattr(flat, name)), {}, plain))
        for name in ("types", "declarations", "facts", "rules", "subsumptions")
    }
    flat = replace(flat, **parts)  # type: ignore[arg-type]
    flat = replace(flat, declarations=tuple([replace(d, overridable=False) for d in flat.declarations]))
    return with_relations_renamed(flat, {d.name: d.name.replace(".", "_") for d in flat.declarations})
