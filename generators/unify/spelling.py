"""Writes plain problems as people do."""

import json
import re
from decimal import Decimal

from twinrun.generators.spelling import Hand, Spelling, both_words, separated
from twinrun.generators.unify.pairs import is_plain
from twinrun.languages.outcome import Unsupported
from twinrun.languages.unify.syntax import Atom, Compound, Float, Integer, Object, Problem, String, Term, Var

_LETTERS = {7: "a", 8: "b", 9: "t", 10: "n", 11: "v", 12: "f", 13: "r"}


def write(problem: Problem, hand: Hand) -> str:
    if not is_plain(problem):
        raise Unsupported("an extension")
    writer = _Writer(problem, hand)
    tokens = [
        token
        for equation in problem.equations
        for token in (*writer.term(equation.left), "=", *writer.term(equation.right), ".")
    ]
    return hand.joined(tokens, lambda a, b: a == "." or both_words(a, b), ["%{}\n", "/*{}*/", "/*{}\n*/"])


class _Writer:
    def __init__(self, problem: Problem, hand: Hand) -> None:
        self._anonymous = problem.anonymous
        self._hand = hand

    def term(self, term: Term) -> list[str]:
        either = self._hand.either
        match term:
            case Var(name):
                return ["_" if name in self._anonymous else name]
            case Atom("[]"):
                return [either("other-nil", "[]", "[ ]", "'[]'")]
            case Atom(name):
                return [self._name(name)]
            case Integer(value):
                return ["-" * (value < 0) + either("leading-zeros", "", "0", "00") + str(abs(value))]
            case Float(number):
                plain = f"{Decimal(repr(number)):f}"
                plain += "0" if "." in plain else ".0"
                others = [plain, f"{number:.17e}", f"{number:.17E}", f"{number:.17e}".replace("e+", "e")]
                return [either("other-floats", repr(number), *others, *["-0.0"] * (number == 0))]
            case String(text):
                return [self._quoted(text, '"')]
            case Compound(".", (_, _)) if not self._hand.does("dotted-pairs"):
                return self._list(term)
            case Compound(name, args):
                return [self._name(name) + "(", *separated(map(self.term, args)), ")"]
            case Object(keys, args):
                fields = [[self._quoted(k, '"'), ":", *self.term(v)] for k, v in zip(keys, args, strict=True)]
                return ["{", *separated(fields), "}"] if fields else [either("spacing", "{}", "{ }")]
        raise Unsupported("an extension")

    def _list(self, term: Term) -> list[str]:
        items: list[list[str]] = []
        while isinstance(term, Compound) and (term.name, len(term.args)) == (".", 2):
            if items and self._hand.does("explicit-tails"):
                break
            items.append(self.term(term.args[0]))
            term = term.args[1]
        is_closed = term == Atom("[]") and not self._hand.does("explicit-tails")
        return ["[", *separated(items), *([] if is_closed else ["|", *self.term(term)]), "]"]

    def _name(self, name: str) -> str:
        is_bare = name[:1].islower() and name[0].isalpha() and re.fullmatch(r"\w+", name)
        return name if is_bare and not self._hand.does("needless-quotes") else self._quoted(name, "'")

    def _quoted(self, text: str, mark: str) -> str:
        return mark + "".join([self._character(character, mark) for character in text]) + mark

    def _character(self, character: str, mark: str) -> str:
        code = ord(character)
        plain = f"\\{_LETTERS[code]}" if code in _LETTERS else "\\" * (character in (mark, "\\")) + character
        others = [f"\\x{code:x}\\", f"\\x{code:03X}\\", f"\\U{code:08x}"]
        others.append(f"\\u{code:04X}" if code <= 0xFFFF else json.dumps(character)[1:-1])
        if character in "'\"`/":
            others += [mark * 2 if character == mark else f"\\{character}"] * 4
        return self._hand.either("escapes", plain, *others)


SPELLINGS = (Spelling(write, Problem),)
