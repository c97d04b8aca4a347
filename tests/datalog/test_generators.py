from collections import Counter
from functools import cache
from itertools import islice

import pytest
from datalog_cases import LANGUAGE, generated, read, run

from twinrun.generators.choices import SeededChoices
from twinrun.languages.datalog import macros
from twinrun.languages.datalog.analysis import analyse, is_valid
from twinrun.languages.datalog.core import Absence, Aggregation
from twinrun.languages.datalog.syntax import Atom, Comparison, Constant, Variable, Wildcard
from twinrun.languages.outcome import Outcome
from twinrun.model.law import NotApplicable, Trial


@cache
def productive():
    return [case for case in generated() if LANGUAGE.nontrivial(case, run(case, fuel=LANGUAGE.fuel))]


def names(atom):
    return [arg.name for arg in atom.args if isinstance(arg, Variable)]


def clause_shapes(clause, stratum, relations):
    atoms = [part for part in clause.body if isinstance(part, Atom)]
    negated = [part.atom for part in clause.body if isinstance(part, Absence)]
    own = [atom.relation for atom in atoms if atom.relation in stratum.relations]
    uses = Counter(name for atom in atoms for name in set(names(atom)))
    is_copy = len(clause.body) == len(atoms) == 1 and atoms[0].args == clause.head.args
    return {
        "recursive self-join": len(set(own)) < len(own),
        "mutual recursion": len(stratum.relations) > 1,
        "variable repeated in an atom": any(len(set(names(a))) < len(names(a)) for a in atoms),
        "same atom twice": len(set(atoms)) < len(atoms),
        "unconnected atom": len(atoms) > 1 and any({uses[n] for n in names(a)} == {1} for a in atoms),
        "wildcard under negation": any(Wildcard() in atom.args for atom in negated),
        "constant under negation": any(Constant in map(type, atom.args) for atom in negated),
        "no positive atom": not atoms,
        "eqrel as a copy": is_copy and relations[clause.head.relation].eqrel,
        "constraint in an inline relation": relations[clause.head.relation].inline
        and Comparison in map(type, clause.body),
        "aggregate": Aggregation in map(type, clause.body),
    }


def shapes(program):
    checked = analyse(program)
    clauses = [(clause, stratum) for stratum in checked.strata for clause in stratum.clauses]
    found = Counter()
    for clause, stratum in clauses:
        found.update(clause_shapes(clause, stratum, checked.relations))
    inner = {clause.head.relation for clause, _ in clauses} - set(program.outputs)
    parts = [part for clause, _ in clauses for part in clause.body]
    adornments = {
        (part.relation, tuple(isinstance(arg, Constant) for arg in part.args))
        for part in parts
        if isinstance(part, Atom) and part.relation in inner and Constant in map(type, part.args)
    }
    found["two adornments"] = len(adornments) > len(dict(adornments))
    found["dependency through negation"] = any(
        isinstance(part, Absence) and part.atom.relation in inner for part in parts
    )
    return {shape: bool(count) for shape, count in found.items()}


def test_most_programs_derive_a_row():
    assert len(productive()) >= 0.7 * len(generated())


def test_every_shape_that_has_broken_an_engine_comes_up_in_programs_that_derive_rows():
    counts = Counter()
    for program in productive():
        counts.update(shapes(program))
    assert len(counts) == 13
    assert {shape: count for shape, count in counts.items() if count < 5} == {}


def test_every_feature_comes_up_and_few_programs_are_invalid():
    counts = Counter(feature for case in generated() for feature in LANGUAGE.features_of(case))
    assert counts.keys() == LANGUAGE.features.keys()
    assert counts["invalid"] < 0.05 * len(generated())


def test_reduction_steps_stay_valid_and_read_back():
    for program in productive()[:8]:
        variants = list(islice(LANGUAGE.steps(program), 0, None, 10))
        assert min(map(LANGUAGE.size, variants)) < LANGUAGE.size(program)
        assert all(is_valid(variant) and read(LANGUAGE.show(variant)) == variant for variant in variants)


def test_reduction_leaves_a_functor_the_arguments_that_it_needs():
    program = read('.decl p(a: symbol, b: float)\np(substr(cat(x, "b", "c"), 0, 1), y + 1) :- p(x, y).')
    shown = [LANGUAGE.show(variant) for variant in LANGUAGE.steps(program)]
    assert any('substr(cat(x, "b"), 0, 1)' in text for text in shown)
    assert all(is_valid(read(text)) for text in shown)


def verdicts(law, engine):
    for seed, case in enumerate(
        productive()[: 240 if law.name in ("nothing-subsumed", "bare-literals") else 80]
    ):
        try:
            yield law.check(Trial(case, engine(case), SeededChoices(seed), engine, LANGUAGE.compare))
        except NotApplicable:
            continue


def fickle(program):
    """An engine whose answer depends on the program's text."""
    outcome = run(program)
    if outcome.status != "ok" or sum(LANGUAGE.show(program).encode("utf-16")[::6]) % 2:
        return outcome
    return Outcome("ok", {name: set() for name in outcome.value})


def test_the_law_of_macros_catches_a_wrong_preprocessor(monkeypatch):
    """The engine is given the same program, so only shared code can break it."""
    [law] = [law for law in LANGUAGE.laws if law.name == "macros"]
    assert set(islice(verdicts(law, run), 10)) == {None}
    expand = macros.expand
    monkeypatch.setattr(
        macros, "expand", lambda *args: [("2" if t == "1" else t, p) for t, p in expand(*args)]
    )
    assert any(verdicts(law, run))


@pytest.mark.parametrize(
    "law",
    [law for law in LANGUAGE.laws if law.name not in ("macros", "reads-back", "valid-by-the-manual")],
    ids=lambda law: law.name,
)
def test_a_law_holds_for_the_reference_and_catches_a_fickle_engine(law):
    held = list(verdicts(law, run))
    assert len(held) >= 10
    assert set(held) == {None}
    assert any(verdicts(law, fickle))
