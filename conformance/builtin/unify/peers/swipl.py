"""SWI-Prolog's `unify_with_occurs_check/2`, in one long-lived process. Objects are its dicts."""

import json
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.languages.unify.printer import show_term
from twinrun.languages.unify.syntax import (
    CONS,
    NIL,
    NOT_UNIFIABLE,
    Answer,
    Atom,
    Compound,
    Constant,
    Float,
    Integer,
    Object,
    Problem,
    String,
    Structure,
    Term,
    Var,
    fold,
    unused_names,
)

_ITS_CONS = "[|]"


def version() -> str:
    return subprocess.run(["swipl", "--version"], capture_output=True, text=True, check=True).stdout.split()[
        2
    ]


@cache
def _prolog() -> subprocess.Popen[str]:
    command = ["swipl", "-f", "none", "--no-packs", str(Path(__file__).with_suffix(".pl"))]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="ascii")


def evaluate(problem: Problem, context: Context) -> Outcome:
    request, prolog = _request(problem), _prolog()
    assert prolog.stdin is not None and prolog.stdout is not None
    print(request, file=prolog.stdin, flush=True)
    line = prolog.stdout.readline()
    if not line.endswith("\n"):
        _prolog.cache_clear()
        raise RuntimeError(f"swipl ended with status {prolog.wait()}")
    if (postfix := json.loads(line)) is None:
        return Outcome("ok", NOT_UNIFIABLE)
    values = _terms(postfix, problem)
    return Outcome("ok", Answer(dict(zip(problem.variables, values, strict=True)), problem.variables))


def _request(problem: Problem) -> str:
    postfix: list[str] = []

    def leaf(term: Var | Constant) -> None:
        postfix.append(f"leaf({_leaf(term)})")

    def branch(term: Structure, _parts: list[None]) -> None:
        if isinstance(term, Object):
            postfix.append(f"object([{','.join([_quoted(key) for key in term.keys])}])")
        elif term.name == _ITS_CONS:
            raise Unsupported(f"the name '{_ITS_CONS}'", f"SWI-Prolog keeps the name '{_ITS_CONS}' for lists")
        else:
            postfix.append(
                f"compound({_quoted(_ITS_CONS if term.name == CONS else term.name)},{len(term.args)})"
            )

    for sides in (problem.sides[::2], problem.sides[1::2]):
        fold(sides, leaf, branch)
        postfix.append(f"compound(sides,{len(sides)})")
    return f"problem([{','.join(map(_variable, problem.variables))}],[{','.join(postfix)}])."


def _leaf(term: Var | Constant) -> str:
    if isinstance(term, Var):
        return _variable(term.name)
    if isinstance(term, String):
        return _quoted(term.value, '"')
    return _quoted(term.value) if isinstance(term, Atom) and term != NIL else show_term(term)


def _variable(name: str) -> str:
    return f"V{name.encode().hex()}"


def _quoted(text: str, mark: str = "'") -> str:
    escaped = [
        letter if letter.isascii() and letter.isalnum() else f"\\x{ord(letter):x}\\" for letter in text
    ]
    return f"{mark}{''.join(escaped)}{mark}"


def _terms(postfix: list[list[Any]], problem: Problem) -> list[Term]:
    fresh = unused_names(set(problem.variables))
    stack: list[Term] = []
    kept: list[Term] = []

    def popped(count: int) -> tuple[Term, ...]:
        return tuple([stack.pop() for _ in range(count)][::-1])

    for instruction in postfix:
        match instruction:
            case ["variable"]:
                stack.append(Var(next(fresh)))
            case ["keep"]:
                kept.append(stack[-1])
            case ["again", index]:
                stack.append(kept[index])
            case ["integer", number]:
                stack.append(Integer(number))
            case ["float", digits]:
                stack.append(Float(float(digits)))
            case ["string", codes]:
                stack.append(String(_text(codes)))
            case ["atom", codes]:
                stack.append(Atom(_text(codes)))
            case ["nil"]:
                stack.append(NIL)
            case ["object", keys]:
                stack.append(Object(tuple(map(_text, keys)), popped(len(keys))))
            case ["compound", codes, arity]:
                stack.append(Compound(CONS if _text(codes) == _ITS_CONS else _text(codes), popped(arity)))
    return stack


def _text(codes: list[int]) -> str:
    return "".join(map(chr, codes))
