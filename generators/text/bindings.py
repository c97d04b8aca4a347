"""Guesses, from the shape of a grammar's alternatives, where names are introduced and how far they reach."""

import re
from dataclasses import dataclass, field

from twinrun.generators.text.grammar import Alternative, Grammar
from twinrun.generators.text.tokens import ASSIGNMENTS

_DECLARERS = {"let", "var", "val", "local", "const", "my", "for", "foreach", "as", "int", "float", "catch"}
_DECLARERS |= {"def", "define", "fn", "fun", "func", "function", "proc", "procedure", "sub", "lambda", "\\"}
_PUNCTUATION = ("(", ")", ",")


@dataclass(frozen=True)
class Binder:
    is_sure: bool
    """Otherwise it may be a use, as in `print NAME` or `NAME = ...`, and the reference's answers decide."""
    visible_after: int
    """The position in the alternative after which the name can be used."""
    is_exported: bool
    """It outlives the alternative, as in `let a = 1`."""


@dataclass
class Plan:
    """The names of one alternative, by position."""

    binders: dict[int, Binder] = field(default_factory=dict)
    uses: list[int] = field(default_factory=list)
    calls: set[int] = field(default_factory=set)
    """Those that name a function."""
    holds_block: bool = False
    """What its statements introduce ends with it."""


class Bindings:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self.name_lists = self._name_lists()
        self.blocks = set(grammar.lines)
        """Statements, and rules for lists of them."""
        for _ in range(3):
            self.blocks |= {
                rule
                for rule in grammar.rules
                if (rule in grammar.repeats or len(grammar.options(rule)) <= 4)
                and any(
                    line or not self.blocks.isdisjoint(each.symbols) for each, line in grammar.options(rule)
                )
            }
        statements = {each for rule in grammar.rules for each, line in grammar.options(rule) if line}
        self.plans = {
            each: self._plan(each, each in statements) for own in grammar.rules.values() for each in own
        }
        self.bound = {
            (terminal, place in plan.calls)
            for each, plan in self.plans.items()
            for place in plan.binders
            for terminal in self._names_in(each.symbols[place])
        }
        """The kinds of name that something introduces: the terminal, and whether it names a function."""

    def _name_lists(self) -> set[str]:
        """Rules that make nothing but names and commas."""
        grammar = self._grammar
        found = set(grammar.rules)

        def fits(symbol: str) -> bool:
            return symbol in found or grammar.is_name(symbol) or grammar.literal(symbol) in _PUNCTUATION

        while others := {
            r for r in found if not all(fits(s) for each in grammar.rules[r] for s in each.symbols)
        }:
            found -= others
        return found

    def _names_in(self, symbol: str) -> list[str]:
        symbols = [symbol]
        for each in symbols:
            if each in self._grammar.rules:
                inner = [s for option, _ in self._grammar.options(each) for s in option.symbols]
                if each not in self.name_lists:
                    inner = self.bare_names(each)
                symbols += [s for s in dict.fromkeys(inner) if s not in symbols]
        return list(filter(self._grammar.is_name, symbols))

    def bare_names(self, rule: str) -> list[str]:
        """The terminals of names that a rule such as `target: NAME | target "[" expr "]"` can come to."""
        options = [each.symbols for each, _ in self._grammar.options(rule)]
        return [symbols[0] for symbols in options if len(symbols) == 1 and self._grammar.is_name(symbols[0])]

    def _plan(self, alternative: Alternative, is_statement: bool) -> Plan:
        grammar, symbols = self._grammar, alternative.symbols
        texts = ["", *map(grammar.literal, symbols), ""]
        parts = [place for place, s in enumerate(symbols) if s in grammar.rules and s not in self.name_lists]
        has_block = any(symbols[place] in self.blocks for place in parts)
        plan = Plan(holds_block=has_block and any(text.strip() not in ("", ";", ",") for text in texts))
        declaring = False
        for place, symbol in enumerate(symbols):
            before, text, after = texts[place : place + 3]
            is_name = grammar.is_name(symbol)
            is_target = symbol in grammar.rules and after in ASSIGNMENTS and bool(self.bare_names(symbol))
            if not (is_name or symbol in self.name_lists or (is_target and is_statement)):
                is_type = bool(re.search(r"(^|_)type$", symbol, re.IGNORECASE))
                declaring = text in _DECLARERS or is_type or (declaring and text in _PUNCTUATION)
                continue
            if before in (".", "->", "::"):
                continue
            later = [part for part in parts if part > place]
            is_call = is_name and after == "(" and before != "as"
            plan.calls |= {place} if is_call else set()
            declaring |= is_call and before.isalpha() and has_block
            is_sure = declaring or after in ("=>", "->")
            if is_sure or (is_statement and (after in ASSIGNMENTS or (before.isalpha() and not is_call))):
                waits = bool(later) and (
                    is_call or (not plan.calls and (after in (*ASSIGNMENTS, ",") or after.isalpha()))
                )
                is_parameter = bool(plan.calls) and not is_call
                is_local = is_parameter or (len(later) > waits if has_block or not is_statement else False)
                is_local |= has_block and not is_call
                waits &= is_call or not later or symbols[later[0]] not in self.blocks
                visible = (later[0] if is_local else later[-1]) if waits else place
                plan.binders[place] = Binder(is_sure, visible, not is_local)
            elif is_name:
                plan.uses.append(place)
        return plan
