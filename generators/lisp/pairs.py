"""Lisp's pairs of constructs, and the generator that is steered to the rare ones.

Any form may stand anywhere, so none is refused. Each special form and builtin is a construct, but `exit`
and `require`, which act outside the program, count as calls like any other.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from twinrun.generators.choices import Choices
from twinrun.generators.lisp import programs
from twinrun.generators.lisp.features import FEATURES, features_of
from twinrun.generators.pairs import NOTHING, Pair, Pairs, Steering
from twinrun.languages.lisp.reader import parse_case
from twinrun.languages.lisp.syntax import ARITHMETIC, BUILTINS, SPECIAL_FORMS, Case, Datum, Form, Text, form
from twinrun.languages.source import Source

_NAMED = [name for name in (*SPECIAL_FORMS, *BUILTINS) if name not in ("exit", "require")]
_ATOMS: dict[type, str] = {float: "number", Text: "string", str: "symbol", type(None): "nil"}
_ORDER = ("<", ">", "<=", ">=")

# In these forms `pa` is a number, `pv` a list, `same` a function, and `_` a hole.
_SAMPLES = {"any": "pa", "number": "pa", "pair": "pv", "function": "same", "string": '"7"'}
_POSITIONS: dict[tuple[str, str], tuple[str, str]] = {
    **{(name, "first"): (f"({name} _ 2)", "number") for name in (*ARITHMETIC, *_ORDER)},
    **{(name, "second"): (f"({name} pa _)", "number") for name in (*ARITHMETIC, *_ORDER)},
    **{(name, "first"): (f"({name} _ pa)", "any") for name in ("=", "cons")},
    **{(name, "second"): (f"({name} pv _)", "any") for name in ("=", "cons", "setcar", "setcdr")},
    **{(name, "first"): (f"({name} _ pa)", "pair") for name in ("setcar", "setcdr")},
    **{(name, "operand"): (f"({name} _)", "pair") for name in ("car", "cdr")},
    **{
        (name, "operand"): (f"({name} _)", "any") for name in ("type", "print", "list", "quote", "quasiquote")
    },
    ("error", "operand"): ("(error _)", "failure"),
    ("parse", "operand"): ("(parse _)", "string"),
    ("unquote", "operand"): ("`(1 ,_)", "any"),
    ("call", "head"): ("(_ pa)", "function"),
    ("call", "operand"): ("(same _)", "any"),
    ("apply", "first"): ("(apply _ (list pa))", "function"),
    ("apply", "second"): ("(apply list _)", "pair"),
    ("set", "value"): ("(let (px 0) (set px _) px)", "any"),
    ("fn", "body"): ("((fn (px) _ pa) 1)", "any"),
    ("fn", "last"): ("((fn (px) _) 1)", "any"),
    ("macro", "body"): ("((macro (px) _ px) pa)", "any"),
    ("macro", "last"): ("((macro (px) _) pa)", "number"),
    ("let", "value"): ("(let (px _) px)", "any"),
    ("let", "body"): ("(let (px 1) _ pa)", "any"),
    ("let", "last"): ("(let (px 1) _)", "any"),
    ("cond", "test"): ("(cond (_ pa) (#t 0))", "any"),
    ("cond", "body"): ("(cond ((< 1 pa) _ pa))", "any"),
    ("cond", "last"): ("(cond ((< 1 pa) _))", "any"),
    ("while", "test"): ("(let (pn 0) (while _ (set pn (+ pn 1)) (cond ((< 2 pn) (pn)))))", "false"),
    ("while", "body"): ("(let (pn 0) (while (< pn 2) _ (set pn (+ pn 1))))", "any"),
    ("while", "last"): ("(let (pn 0) (while (< pn 2) (set pn (+ pn 1)) _))", "any"),
}
"""A form with a hole in each position, and the kind of value with which it goes on."""
_ABSENT = {
    ("call", "operand"): "((fn () pa))",
    ("list", "operand"): "(list)",
    ("print", "operand"): "(print)",
    ("fn", "last"): "((fn (px)) 1)",
    ("macro", "last"): "((macro (px)) 1)",
    ("let", "value"): "(let () pa)",
    ("let", "last"): "(let (px 1))",
    ("cond", "test"): "(cond)",
    ("cond", "last"): "(cond (pa))",
    ("while", "last"): "(while (< pa 0))",
}
_CHILDREN: dict[str, tuple[str, str]] = {
    **{name: (f"({name} pa 3)", "number") for name in ARITHMETIC},
    **{name: (f"({name} pa 2)", "truth") for name in (*_ORDER, "=")},
    "number": ("3", "number"),
    "string": ('"(1 2)"', "string"),
    "nil": ("nil", "false"),
    "symbol": ("_", "wanted"),
    "call": ("(same _)", "wanted"),
    "apply": ("(apply same (list _))", "wanted"),
    "let": ("(let (py _) py)", "wanted"),
    "cond": ("(cond ((< pa 0) 0) (#t _))", "wanted"),
    "while": ("(while (< pa 3) (set pa (+ pa 1)) (set pw _) pw)", "truth"),
    "car": ("(car (list _))", "wanted"),
    "cdr": ("(cdr (cons 1 _))", "wanted"),
    "quasiquote": ("`,_", "wanted"),
    "unquote": (",pa", "failure"),
    "quote": ("'(1 2)", "pair"),
    "set": ("(set pa (+ pa 1))", "false"),
    "fn": ("(fn (py) (+ py pa))", "function"),
    "macro": ("(macro (py) py)", "function"),
    "cons": ("(cons pa pv)", "pair"),
    "list": ("(list pa 1)", "pair"),
    "setcar": ("(setcar pv pa)", "false"),
    "setcdr": ("(setcdr pv nil)", "false"),
    "type": ("(type pa)", "symbol"),
    "print": ("(print pa)", "false"),
    "parse": ('(parse "4")', "number"),
    "error": ("(error pa)", "failure"),
}
"""A form of each construct, and the kind of its value. `wanted` is that of its hole."""


def _label(datum: Datum) -> str:
    if type(datum) is not Form:
        return _ATOMS[type(datum)]
    return head if type(head := datum.items[0]) is str and head in _NAMED else "call"


def _possible() -> Iterator[Pair]:
    for parent, position in _POSITIONS:
        yield from [Pair(parent, position, child) for child in (*_ATOMS.values(), "call", *_NAMED)]
    yield from [Pair(parent, position, NOTHING) for parent, position in _ABSENT]


def _items(datum: Datum) -> tuple[Datum, ...]:
    return datum.items if type(datum) is Form else ()


def _places(parent: str, whole: Form) -> list[tuple[str, Sequence[Datum]]]:
    head, *rest = whole.items
    first, body = rest[:1], [("body", rest[1:-1]), ("last", rest[1:][-1:])]
    match parent:
        case "fn" | "macro":
            return [*body]
        case "let":
            return [("value", _items(rest[0])[1::2] if rest else ()), *body]
        case "while":
            return [("test", first), *body]
        case "set":
            return [("value", rest[1:])]
        case "cond":
            clauses = [items for items in map(_items, rest) if items]
            return [
                ("test", [clause[0] for clause in clauses]),
                *[place for c in clauses for place in (("body", c[1:-1]), ("last", c[1:][-1:]))],
            ]
        case "call":
            return [("head", [head]), ("operand", rest)]
    return (
        [("first", first), ("second", rest[1:])] if (parent, "first") in _POSITIONS else [("operand", rest)]
    )


def _found(case: Case) -> Iterator[Pair]:
    labelled = [(datum, _label(datum)) for datum in case.forms]
    for datum, parent in labelled:
        for position, children in _places(parent, datum) if type(datum) is Form else ():
            if not children:
                yield Pair(parent, position, NOTHING)
            for child in children:
                yield Pair(parent, position, label := _label(child))
                if parent != "quote":
                    labelled.append((child, label))


@cache
def _read(text: str) -> tuple[Datum, ...]:
    return parse_case(Source(text)).forms


def _written(pair: Pair) -> tuple[Datum, bool]:
    """A form with the pair, and whether it is likely to give a value."""
    if pair.child == NOTHING:
        return _read(_ABSENT[pair.parent, pair.position])[0], True
    (outer, wanted), (inner, given) = _POSITIONS[pair.parent, pair.position], _CHILDREN[pair.child]
    fits = given != "failure" != wanted and (wanted in ("any", given) or given == "wanted")
    return _read(outer.replace("_", inner.replace("_", _SAMPLES.get(wanted, "nil"))))[0], fits


def _plant(choices: Choices, features: frozenset[str], case: Case, pairs: Sequence[Pair]) -> Case:
    """One function holds them all. It is called before the program and after it.

    A form that fails would hide the others, so each lies in a branch that only a last call may take.
    """
    forms = list(map(_written, pairs))
    failing = [datum for datum, fits in forms if not fits]
    branches = [form(form("=", "pk", float(number)), datum) for number, datum in enumerate(failing, 1)]
    fitting = [form("let", form("pv", form("list", 1.0, "pa")), datum) for datum, fits in forms if fits]
    body = form("list", *fitting, form("cond", *branches), "pa")
    before = (
        *_read("(set same (fn (py) py))"),
        form("set", "pairs", form("fn", form("pa", "pv", "pk"), body)),
    )
    calls = _read("(set p1 (list (pairs 1 nil 0) (pairs 2 nil 0) (pairs 3 nil 0)))")
    taken = choices.between(1, len(failing)) if failing and choices.chance(0.3) else 0
    last = form("list", *case.forms[-1:], "p1", form("pairs", 2.0, form("list", 1.0), float(taken)))
    return Case((*before, *calls, *case.forms[:-1], last))


def _needs(pair: Pair) -> frozenset[str]:
    return features_of(Case((form("list", _written(pair)[0]),)))


PAIRS: Pairs[Case] = Pairs(_possible, _found)
generate = Steering(
    programs.generate, PAIRS, _plant, _needs, list(FEATURES), features_of, share=0.12, at_once=20
)
