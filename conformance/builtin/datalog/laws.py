"""The laws of Datalog: changes to a program whose effect on its answer is known."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count

from twinrun.builtin.datalog import rewriting_laws
from twinrun.builtin.datalog.answers import compare_answers, listed
from twinrun.generators.datalog.edits import with_nodes, with_relations_renamed, with_variables_renamed
from twinrun.generators.datalog.features import features_of
from twinrun.generators.datalog.vocabulary import variable
from twinrun.languages.datalog.analysis import analyse, is_valid
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.rows import Answer, Row, Value
from twinrun.languages.datalog.syntax import (
    Atom,
    Constant,
    Declaration,
    Fact,
    Program,
    Rule,
    Term,
    Variable,
    with_tables_as_facts,
)
from twinrun.languages.datalog.values import Record
from twinrun.languages.datalog.walk import Node, atoms_of, variable_names
from twinrun.model.law import Law, NotApplicable, Trial

_Model = dict[str, set[Row]]


def _reordering(trial: Trial[Program]) -> str | None:
    program, shuffled = trial.case, trial.choices.shuffled
    variant = replace(
        program,
        declarations=tuple(shuffled(program.declarations)),
        facts=program.facts[::-1],
        rules=tuple([Rule(rule.heads, tuple(shuffled(rule.body))) for rule in shuffled(program.rules)]),
    )
    return trial.unchanged(variant, "reordering the rules and their bodies")


def _renaming(trial: Trial[Program]) -> str | None:
    """Names are permuted, so that whatever an engine orders by name changes places."""

    def permutation(names: list[str]) -> dict[str, str]:
        return dict(zip(names, trial.choices.shuffled(names), strict=True))

    answer, program = _answer(trial), trial.case
    relations = permutation([declared.name for declared in program.declarations])
    rules = [with_variables_renamed(r, permutation(variable_names(r.heads + r.body))) for r in program.rules]
    outcome = trial.run(with_relations_renamed(replace(program, rules=tuple(rules)), relations))
    expected = replace(trial.outcome, value={relations[name]: rows for name, rows in answer.items()})
    verdict = trial.compare(program, expected, outcome)
    return None if verdict.result == "agree" else f"renaming changed the outcome: {verdict.detail}"


def _repeated_atom(trial: Trial[Program]) -> str | None:
    def repeated(rule: Rule) -> Rule:
        atoms = [literal for literal in rule.body if isinstance(literal, Atom) and _is_plain(literal)]
        return Rule(rule.heads, (*rule.body, trial.choices.pick(atoms))) if atoms else rule

    rules = tuple(map(repeated, trial.case.rules))
    if rules == trial.case.rules:
        raise NotApplicable
    return trial.unchanged(replace(trial.case, rules=rules), "repeating an atom")


def _unused_relation(trial: Trial[Program]) -> str | None:
    variant, _, _ = _with_copy(trial, "unused")
    return trial.unchanged(variant, "adding an unused relation")


def _copy(trial: Trial[Program]) -> str | None:
    variant, original, copy = _with_copy(trial, "copy")

    def routed(node: Node) -> Node:
        return Atom(copy, node.args) if isinstance(node, Atom) and node.relation == original else node

    bodies = with_nodes(trial.case, routed).rules
    rules = [Rule(rule.heads, new.body) for rule, new in zip(trial.case.rules, bodies, strict=True)]
    return trial.unchanged(
        replace(variant, rules=(*rules, variant.rules[-1])), f"reading {original} through a copy"
    )


def _more_facts(trial: Trial[Program]) -> str | None:
    program, answer = _monotonic(trial), _answer(trial)
    if not program.facts or any([isinstance(cell, Record) for fact in program.facts for cell in fact.row]):
        raise NotApplicable
    values: dict[type, list[Value]] = {}
    for value in [value for fact in program.facts for value in fact.row]:
        values.setdefault(type(value), []).append(value)
    models = [trial.choices.pick(program.facts) for _ in range(3)]
    added = [
        Fact(fact.relation, tuple([trial.choices.pick(values[type(v)]) for v in fact.row])) for fact in models
    ]
    larger = _run(trial, replace(program, facts=(*program.facts, *added)))
    return _contained(answer, larger, "more facts removed")


def _more_atoms(trial: Trial[Program]) -> str | None:
    program, answer = _monotonic(trial), _answer(trial)
    places = [
        (index, literal)
        for index, rule in enumerate(program.rules)
        for literal in rule.body
        if isinstance(literal, Atom) and _is_plain(literal) and literal.args
    ]
    if not places:
        raise NotApplicable
    index, atom = trial.choices.pick(places)
    kinds = Schema(program).sorts[atom.relation]
    alike = [[arg for arg, other in zip(atom.args, kinds, strict=True) if other == kind] for kind in kinds]
    rule = program.rules[index]
    longer = Rule(rule.heads, (*rule.body, Atom(atom.relation, tuple(map(trial.choices.pick, alike)))))
    smaller = _run(
        trial, replace(program, rules=(*program.rules[:index], longer, *program.rules[index + 1 :]))
    )
    return _contained(smaller, answer, "one more body atom added")


def _feedback(trial: Trial[Program]) -> str | None:
    facts = _facts(_rows(_answer(trial)))
    return trial.unchanged(
        replace(trial.case, facts=trial.case.facts + facts), "feeding the result back as facts"
    )


def _rule_by_rule(trial: Trial[Program]) -> str | None:
    """The rules of each stratum, run as a program of their own."""
    answer, program = _answer(trial), _exposed(trial.case)
    known = _given(program)
    for stratum in analyse(trial.case).strata:
        own = [d for d in program.declarations if d.name in stratum.relations]
        rules = [
            Rule((h,), r.body) for r in program.rules for h in r.heads if h.relation in stratum.relations
        ]
        if rules or own[0].eqrel:
            read = {atom.relation for rule in rules for atom in atoms_of(rule)}.difference(stratum.relations)
            part = Program(
                types=program.types,
                declarations=(
                    *[replace(d, eqrel=False) for d in program.declarations if d.name in read],
                    *own,
                ),
                facts=_facts(
                    {name: rows for name, rows in known.items() if name in read or name in stratum.relations}
                ),
                rules=tuple(rules),
                outputs=stratum.relations,
            )
            known |= _rows(_run(trial, part))
    verdict = compare_answers(answer, {name: known[name] for name in answer})
    return (
        None if verdict.result == "agree" else f"running rule by rule changed the outcome: {verdict.detail}"
    )


def _model(trial: Trial[Program]) -> str | None:
    """With every relation an output, no rule derives anything new from the result."""
    program = _exposed(trial.case)
    model = _rows(_run(trial, program))
    fresh = _name_maker(program)
    shadows = {d.name: replace(d, name=fresh(f"{d.name}_next"), eqrel=False) for d in program.declarations}
    rules = [
        Rule(tuple([Atom(shadows[h.relation].name, h.args) for h in r.heads]), r.body) for r in program.rules
    ]
    step = Program(
        types=program.types,
        declarations=(*[replace(d, eqrel=False) for d in program.declarations], *shadows.values()),
        facts=_facts(model),
        rules=tuple(rules),
        outputs=tuple([shadow.name for shadow in shadows.values()]),
    )
    derived = _rows(_run(trial, step))
    required = _given(program)
    for declared in program.declarations:
        required[declared.name] |= derived.get(shadows[declared.name].name, set())
        if declared.eqrel:
            required[declared.name] |= _equivalences(model.get(declared.name, set()))
    return _contained(required, model, "the result is no model: it lacks")


def _equivalences(pairs: set[Row]) -> set[Row]:
    partners: dict[Value, list[Value]] = {}
    for left, right in pairs:
        partners.setdefault(left, []).append(right)
    return {pair for a, b in pairs for pair in ((a, a), (b, a), *[(a, c) for c in partners.get(b, ())])}


def _answer(trial: Trial[Program]) -> Answer:
    if trial.outcome.status != "ok" or not is_valid(trial.case):
        raise NotApplicable
    answer: Answer = trial.outcome.value
    return answer


def _run(trial: Trial[Program], variant: Program) -> Answer:
    """A variant may be invalid: an inline relation that leaves a variable unbound cannot be an output."""
    return _answer(replace(trial, case=variant, outcome=trial.run(variant)))


def _monotonic(trial: Trial[Program]) -> Program:
    if not features_of(trial.case).isdisjoint(("negation", "aggregates", "invalid")):
        raise NotApplicable
    return trial.case


def _is_plain(atom: Atom) -> bool:
    """A second copy of a range or an aggregate in an argument would be a condition of its own."""
    return all([isinstance(arg, Variable | Constant) for arg in atom.args])


def _exposed(program: Program) -> Program:
    return replace(
        program,
        declarations=tuple([replace(declared, inline=False) for declared in program.declarations]),
        outputs=tuple([declared.name for declared in program.declarations]),
        sizes=(),
    )


def _given(program: Program) -> _Model:
    rows: _Model = {declared.name: set() for declared in program.declarations}
    for fact in with_tables_as_facts(program).facts:
        rows[fact.relation].add(fact.row)
    return rows


def _rows(answer: Answer) -> _Model:
    return {name: set(rows) for name, rows in answer.items() if not isinstance(rows, int)}


def _facts(model: Mapping[str, set[Row]]) -> tuple[Fact, ...]:
    return tuple([Fact(name, row) for name, rows in model.items() for row in sorted(rows)])


def _contained(smaller: Answer, larger: Answer, complaint: str) -> str | None:
    present = _rows(larger)
    for name, rows in _rows(smaller).items():
        if lost := rows - present.get(name, set()):
            return f"{complaint} {listed(lost)} in {name}"
    return None


def _name_maker(program: Program) -> Callable[[str], str]:
    taken = {declared.name for declared in program.declarations}
    return lambda stem: next(name for number in count() if (name := f"{stem}{number or ''}") not in taken)


def _with_copy(trial: Trial[Program], stem: str) -> tuple[Program, str, str]:
    """The program with a last rule that copies some relation, and the names of that one and of its copy."""
    program = trial.case
    candidates = [declared for declared in program.declarations if not declared.inline]
    if not candidates:
        raise NotApplicable
    original = trial.choices.pick(candidates)
    copy = Declaration(_name_maker(program)(stem), original.columns)
    args: tuple[Term, ...] = tuple(map(variable, range(len(copy.columns))))
    rule = Rule((Atom(copy.name, args),), (Atom(original.name, args),))
    variant = replace(program, declarations=(*program.declarations, copy), rules=(*program.rules, rule))
    return variant, original.name, copy.name


def _flat(name: str, check: Callable[[Trial[Program]], str | None], any_round: bool = False) -> Law[Program]:
    """A law for programs without components. Subsumption and limits need it to hold in `any_round`."""

    def guarded(trial: Trial[Program]) -> str | None:
        program = trial.case
        if program.components or ((program.subsumptions or program.limits) and not any_round):
            raise NotApplicable
        return check(trial)

    return Law(name, guarded)


LAWS: tuple[Law[Program], ...] = (
    Law("reordering", _reordering, on_rejected=True),
    _flat("renaming", _renaming, any_round=True),
    _flat("repeated-atom", _repeated_atom, any_round=True),
    _flat("unused-relation", _unused_relation, any_round=True),
    _flat("copy", _copy),
    _flat("more-facts", _more_facts),
    _flat("more-atoms", _more_atoms),
    _flat("feedback", _feedback),
    _flat("rule-by-rule", _rule_by_rule),
    _flat("model", _model),
    *rewriting_laws.LAWS,
)
