import pytest
from unify_while_cases import damaged, generated, read

from twinrun.builtin.unify import LANGUAGE
from twinrun.languages.source import Rejected, Source
from twinrun.languages.unify.parser import parse_term
from twinrun.languages.unify.syntax import NIL, Atom, Compound, Float, Integer, Object, String, Var


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("_Rest", Var("_Rest")),
        ("Été", Var("Été")),
        ("été", Atom("été")),
        ("'Two words'", Atom("Two words")),
        ("'it''s'", Atom("it's")),
        (r"'\x41\\n\\'", Atom("A\n\\")),
        (r'"\ud83d\ude00 \/"', String("\U0001f600 /")),
        ('"% no comment" % a comment', String("% no comment")),
        ("/* a\nb */ -12", Integer(-12)),
        ("1e3", Float(1000.0)),
        ("[ ]", NIL),
        ("[a | T]", Compound(".", (Atom("a"), Var("T")))),
        ("'a b'([1])", Compound("a b", (Compound(".", (Integer(1), NIL)),))),
        ('{"b": X, "a": {}}', Object(("b", "a"), (Var("X"), Object((), ())))),
    ],
)
def test_terms(text, term):
    assert parse_term(Source(text)) == term


def test_each_underscore_gets_a_name_that_the_problem_does_not_use():
    problem = read(LANGUAGE, "f(_, _1) = f(_, _).")
    assert (problem.variables, problem.anonymous) == (("_1",), {"_2", "_3", "_4"})
    assert LANGUAGE.show(problem) == "f(_, _1) = f(_, _).\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X = a\n", "1:6: unexpected end of input; expected '.'"),
        ("X = a.\nY a.", "2:3: unexpected 'a'; expected '='"),
        ("f(a b) = X.", "1:5: unexpected 'b'; expected ',' or ')'"),
        ("f() = X.", "1:3: unexpected ')'; expected a term"),
        ("(a) = X.", "1:1: unexpected '('; expected a term"),
        ("X = [a | b, c].", "1:11: unexpected ','; expected ']'"),
        ("X = {a: 1}.", "1:6: unexpected 'a'; expected a key in double quotes"),
        (r'X = {"a": 1, "\u0061": 2}.', "1:14: this object already has the key"),
        ("X = 'a.\nY = b'.", "1:5: this ' is not closed on its line"),
        ("X = 'a(", "1:5: this ' is not closed on its line"),
        ("X = a. /* b", "1:8: this comment is never closed"),
        (r'X = "\q".', r"1:5: unknown escape \q"),
        (r'X = "\ud83d".', "1:5: this text has half of a surrogate pair"),
        ("X = 1e999.", "1:5: this number is too large"),
        (f"X = {'9' * 4001}.", "1:5: this integer has more than the limit of 4000 digits"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_say_where_and_what(text, message):
    with pytest.raises(Rejected) as caught:
        read(LANGUAGE, text)
    assert str(caught.value).startswith(f"test:{message}")


def test_printed_problems_read_back():
    for problem in generated(LANGUAGE, 500):
        assert read(LANGUAGE, LANGUAGE.show(problem)) == problem


def test_damaged_source_gives_a_problem_or_a_positioned_error():
    refused = 0
    for text in damaged(
        LANGUAGE, 1000, [*"'\"\\()[]{}|,.:=%-_\0²\n", "/*", "\\u", "\\x", "1e", "1r", "*", ">", "٣"]
    ):
        try:
            problem = read(LANGUAGE, text)
        except Rejected as error:
            refused += 1
            assert 0 <= error.position.offset <= len(text)
        else:
            assert read(LANGUAGE, LANGUAGE.show(problem)) == problem
    assert 500 < refused < 950
