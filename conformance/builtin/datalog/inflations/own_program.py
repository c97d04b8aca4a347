"""Inflations of the generated program itself: its rules, on more rows or on larger values."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from twinrun.builtin.datalog.inflations.building import FUEL, keys, table, wrapped
from twinrun.generators.datalog.edits import with_relations_renamed
from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.syntax import (
    Atom,
    Column,
    Constant,
    Declaration,
    Fact,
    Program,
    Rule,
    Variable,
)
from twinrun.languages.datalog.values import Record, Value
from twinrun.languages.outcome import Outcome
from twinrun.languages.tree import rewrite
from twinrun.model.inflation import Large, Small, require


def _has_rows(outcome: Outcome) -> bool:
    return any(outcome.value.values())


def copies(small: Small[Program]) -> Large[Program]:
    """Every relation gets a column more, for a key. Every third key has other facts than the rest."""
    program, choices, key = small.case, small.choices, Variable("key")
    require(not (program.components or program.limits or program.shows_hints))
    require(_has_rows(small.outcome) and len(program.facts) <= 10 and len(program.rules) <= 6)
    require(not any([declared.eqrel for declared in program.declarations]))
    fewer = replace(program, facts=tuple([fact for fact in program.facts if choices.chance(0.6)]))
    answers = [small.run(each, 2_500).value for each in (program, fewer)]
    is_first = choices.chance(0.5)
    kind, values = keys(choices, small.size)
    shares = [[value for i, value in enumerate(values) if i % 3 != 1], values[1::3]]

    def beside(cells: tuple[Any, ...], new: object) -> tuple[Any, ...]:
        return (new, *cells) if is_first else (*cells, new)

    def keyed(node: Any) -> Any:
        if isinstance(node, Atom):
            return Atom(node.relation, beside(node.args, key))
        if isinstance(node, Declaration):
            return replace(node, columns=beside(node.columns, Column("key", kind)))
        return Rule(node.heads, (*node.body, Atom("keys", (key,)))) if isinstance(node, Rule) else node

    tables = [table("keys", [kind], list(zip(values)))]
    facts = [analyse(each).facts for each in (fewer, program)][::-1]
    for name in facts[0]:
        rows = [beside(r, k) for i in (0, 1) for r in facts[i].get(name, ()) for k in shares[i]]
        tables.append(table(name, beside(analyse(program).relations[name].kinds, kind), rows))
    case = rewrite(replace(program, facts=()), keyed)
    declarations = (*case.declarations, Declaration("keys", (Column("key", kind),)))
    answer = {
        name: sum([answers[i][name] * len(shares[i]) for i in (0, 1)])
        if isinstance(own, int)
        else {beside(row, k) for i in (0, 1) for row in answers[i][name] for k in shares[i]}
        for name, own in answers[0].items()
    }
    return Large(replace(case, declarations=declarations, tables=tuple(tables)), Outcome("ok", answer), FUEL)


def more_facts(small: Small[Program]) -> Large[Program]:
    """The case's facts again, with cells from a larger domain. The reference runs it."""
    program, choices = small.case, small.choices
    require(program.facts and _has_rows(small.run(program, 1_500)))
    spread = choices.pick((4, 12, 40))

    def varied(cell: Value) -> Value:
        if isinstance(cell, Record):
            return Record(cell.branch, tuple(map(varied, cell.fields)))
        if (step := choices.below(spread)) == 0 or isinstance(cell, float):
            return cell
        return f"{cell}{step}" if isinstance(cell, str) else type(cell)(step)

    more = [choices.pick(program.facts) for _ in range(small.size)]
    facts = [Fact(fact.relation, tuple(map(varied, fact.row))) for fact in more]
    program = replace(program, facts=(*program.facts, *facts))
    return Large(program, small.run(program, 60_000))


def _with_values(small: Small[Program], change: Callable[[Value], Value], fuel: int) -> Large[Program]:
    """The program keeps its size, so the reference runs it."""

    def changed(value: Value) -> Value:
        if isinstance(value, Record):
            return Record(value.branch, tuple(map(changed, value.fields)))
        return change(value)

    def edited(node: Any) -> Any:
        if isinstance(node, Fact):
            return Fact(node.relation, tuple(map(changed, node.row)))
        return Constant(changed(node.value)) if isinstance(node, Constant) else node

    require(_has_rows(small.outcome))
    outcome = small.run(program := rewrite(small.case, edited), fuel)
    require(outcome.value != small.outcome.value and _has_rows(outcome))
    return Large(program, outcome)


def long_symbols(small: Small[Program]) -> Large[Program]:
    require(any([isinstance(cell, str) for fact in small.case.facts for cell in fact.row]))
    prefix = small.choices.pick("qqaé") * small.size
    return _with_values(small, lambda value: prefix + value if isinstance(value, str) else value, 100_000)


def big_numbers(small: Small[Program]) -> Large[Program]:
    """Equal numbers stay equal, so that rows still join."""
    edge, choices = 1 << min(small.size, 31), small.choices
    moves = choices.pick(([edge - 2], [0, edge, -edge], [0, 0, edge - 2, 1 - edge]))
    places: dict[int, int] = {}

    def moved(value: Value) -> Value:
        if type(value) is not int:
            return value
        return places.setdefault(value, wrapped(value + choices.pick(moves)))

    return _with_values(small, moved, 20_000)


def long_names(small: Small[Program]) -> Large[Program]:
    program, prefix = small.case, "n" * small.size
    require(_has_rows(small.outcome) and not (program.components or program.shows_hints))
    program = with_relations_renamed(program, {d.name: f"{prefix}_{d.name}" for d in program.declarations})
    program = rewrite(program, lambda n: Variable(f"{prefix}_{n.name}") if isinstance(n, Variable) else n)
    return Large(program, Outcome("ok", {f"{prefix}_{n}": rows for n, rows in small.outcome.value.items()}))
