"""Features that came after the first release, and cases that are made from a corpus."""

import dataclasses

import pytest
from harness_miniatures import LANGUAGE, floors, right

import twinrun
from twinrun.model.language import Coverage

NEWER = dataclasses.replace(LANGUAGE, later=frozenset(["division"]))


def check(language, engine, **options):
    return twinrun.check(language, engine, **{"seed": 1, "examples": 100} | options)


def test_a_later_feature_goes_only_to_those_who_ask():
    plain = check(NEWER, floors)
    assert plain.passed
    assert "newer features left out: division; --include adds them" in str(plain)
    assert not check(NEWER, floors, include=["division"])
    assert not check(NEWER, floors, include=["all"])
    assert not check(NEWER, twinrun.engine(features=["division"])(lambda request: floors(request)))
    assert check(NEWER, "reference").report.runs[0].features["division"].agreed > 0


def test_a_corpus_brings_examples_and_goals(tmp_path):
    def on_corpus(corpus, run):
        example = LANGUAGE.parse(twinrun.Source(corpus.paths[0].read_text()), corpus.inputs)
        assert run(example).value == -3
        operators = Coverage("operators met", lambda: "+^", lambda case: set(LANGUAGE.show(case)))
        return dataclasses.replace(NEWER, examples=[example], coverage=[operators])

    (tmp_path / "a.calc").write_text("-7 / 2")
    language = dataclasses.replace(LANGUAGE, on_corpus=on_corpus)
    result = check(language, floors, corpus="a.calc", include=["all"])
    assert result.findings[0].origin == "example 1 of the corpus"
    assert "1 of 2 operators met; never: ^" in str(result)
    with pytest.raises(twinrun.UsageError, match=r"did you mean a\.calc"):
        check(language, right, corpus="b.calc")
    with pytest.raises(twinrun.UsageError, match="takes no --corpus"):
        check(LANGUAGE, right, corpus="a.calc")
