"""Derives programs from a grammar, using names that were introduced and alternatives that tend to run."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from twinrun.generators.choices import Choices
from twinrun.generators.text.bindings import Bindings
from twinrun.generators.text.grammar import Alternative, Grammar
from twinrun.generators.text.layout import CLOSE, OPEN, TIGHT, written
from twinrun.generators.text.learning import Risks

_AIMED = 0.3
"""The share of programs that head for one alternative, chosen evenly, so that the rare ones are covered."""
_STATEMENT_ROOM = 8
_PRINTING = 3


@dataclass
class _Name:
    terminal: str
    text: str
    is_function: bool = False
    arity: int = 0


class Deriver:
    levels = (110.0, 80.0, 56.0, 40.0, 28.0, 18.0, 12.0, 7.0, 4.0)
    """The room of a program, in alternatives, from the boldest."""
    trial_level = 14.0

    def __init__(self, grammar: Grammar, risks: Risks) -> None:
        self.grammar, self.risks = grammar, risks
        self.bindings = Bindings(grammar)
        self.printers: list[Alternative] = []
        """Those that make a program print."""
        self.last: tuple[str, list[Alternative]] = "", []
        """The latest program, and the alternatives in it."""

    def generate(self, choices: Choices, level: float, scale: int) -> str:
        self.risks.decisions = []
        goal = None
        if choices.chance(_AIMED):
            goal = choices.pick(self.grammar.alternatives)
        room = choices.between(int(level) // 2, int(level) * scale)
        derivation = _Derivation(self, choices, [])
        derivation.derive(self.grammar.start, room, None, goal)
        self.last = written(derivation.tokens, self.grammar), derivation.used
        return self.last[0]

    def fragment(self, choices: Choices, rule: str, names: Iterable[tuple[str, bool]]) -> str:
        """A text for one rule, which may use these names, each with whether it is a function's."""
        names = list(names)
        scope = [
            _Name(terminal, text, is_function, 1)
            for terminal, own in self.grammar.terminals.items()
            for text, is_function in names
            if own.functions and text[0].isalpha() == own.values[0][0].isalpha()
        ]
        derivation = _Derivation(self, choices, scope)
        derivation.derive(rule, choices.between(2, 8), None, None)
        return written(derivation.tokens, self.grammar).removesuffix("\n" * self.grammar.has_lines)


class _Derivation:
    def __init__(self, deriver: Deriver, choices: Choices, scope: list[_Name]) -> None:
        self._grammar, self._bindings, self._risks = deriver.grammar, deriver.bindings, deriver.risks
        self._printers = deriver.printers
        self._choices, self._scope = choices, scope
        self._mentioned: list[_Name] = []
        self._statements = 0
        self.tokens: list[str] = []
        self.used: list[Alternative] = []

    def derive(self, rule: str, room: int, parent: Alternative | None, goal: Alternative | None) -> None:
        grammar, choices = self._grammar, self._choices
        if rule not in grammar.repeats:
            self._item(rule, room, parent, goal)
        elif rule in self._bindings.blocks:
            is_top = not self._statements
            most = max(1 + is_top, room // _STATEMENT_ROOM)
            count = choices.between((most + 1) // 2, most)
            if goal and (definitions := self._definitions(goal, rule)):
                self._item(rule, min(room, _STATEMENT_ROOM), parent, choices.pick(definitions))
            for left in reversed(range(count)):
                share = min(room, room * choices.pick((2, 1, 2, 4)) // (2 * count))
                self._item(rule, share, parent, None if left else goal)
            printers = [each for each in self._printers if grammar.distances(each).get(rule) == 0]
            if is_top and printers and choices.chance(0.8):
                self._item(rule, min(room // 2, _STATEMENT_ROOM), parent, choices.pick(printers))
        else:
            count = len(choices.many(lambda: None, 1, min(3, room // max(1, grammar.least(rule))), 0.3))
            for left in reversed(range(count)):
                self._item(rule, room // count, parent, None if left else goal)

    def _definitions(self, goal: Alternative, rule: str) -> list[Alternative]:
        """The statements that introduce a function, if the goal calls one and there is none yet."""
        plans = self._bindings.plans
        calls = plans[goal].calls.intersection(plans[goal].uses)
        lacking = {goal.symbols[place] for place in calls if not self._usable(goal, place)}
        return [
            each
            for each, _ in self._grammar.options(rule)
            for place, binder in plans[each].binders.items()
            if binder.is_exported and place in plans[each].calls and each.symbols[place] in lacking
        ]

    def _item(self, rule: str, room: int, parent: Alternative | None, goal: Alternative | None) -> None:
        grammar = self._grammar
        options = grammar.options(rule)
        distances = grammar.distances(goal) if goal else {}
        nearer = distances.get(rule, 0) - 1
        if goal and nearer < 0:
            options, goal = [option for option in options if option[0] is goal], None
        elif goal:
            options = [o for o in options if any(distances.get(symbol) == nearer for symbol in o[0].symbols)]
        else:
            limit = max(room, grammar.least(rule))
            options = [option for option in options if grammar.size(option[0]) <= limit]
        weights = [(self._weight(option[0], room, parent), option) for option in options]
        alternative, is_line = self._choices.weighted(weights) if any(w for w, _ in weights) else options[0]
        self.used.append(alternative)
        self._risks.decisions += [alternative, (parent, alternative)]
        is_line &= self.tokens[-1:] != [OPEN]
        self.tokens += [OPEN] * is_line
        self._statements += is_line
        heading = next((p for p, s in enumerate(alternative.symbols) if distances.get(s) == nearer), None)
        self._expand(alternative, room, {heading: goal} if heading is not None and goal else {})
        self._statements -= is_line
        self.tokens += [CLOSE] * is_line

    def _weight(self, alternative: Alternative, room: int, parent: Alternative | None) -> int:
        grammar, symbols, plan = self._grammar, alternative.symbols, self._bindings.plans[alternative]
        for place in plan.uses:
            if (symbols[place], place in plan.calls) in self._bindings.bound and not self._usable(
                alternative, place
            ):
                return 0
        weight = 40 * self._risks.share(alternative) * self._risks.share((parent, alternative))
        for place in plan.binders:
            if not self._known(symbols[place], place in plan.calls):
                weight *= self._risks.share((alternative, place, True))
        # One that stands for many operators or values counts as several.
        counts = [len(grammar.terminals[s].values) for s in symbols if s in grammar.terminals]
        counts += [len(grammar.rules[s]) for s in symbols if s in grammar.repeats]
        weight *= min(3, max(counts, default=1)) * (_PRINTING if alternative in self._printers else 1)
        if not any(symbol in grammar.rules for symbol in symbols):
            weight *= (1.5 if plan.uses else 1) * (0.05 if room >= 10 else 0.3 if room >= 4 else 1)
        elif alternative.rule in symbols and alternative.rule in self._bindings.blocks - grammar.lines:
            weight *= 8 if room > _STATEMENT_ROOM else 1  # A list of statements that is written by recursion.
        return round(weight) or 1

    def _known(self, terminal: str, is_function: bool) -> list[_Name]:
        return [name for name in self._scope if (name.terminal, name.is_function) == (terminal, is_function)]

    def _usable(self, alternative: Alternative, place: int) -> list[_Name]:
        is_call = place in self._bindings.plans[alternative].calls
        names = self._known(alternative.symbols[place], is_call)
        takes_none = [self._grammar.literal(s) for s in alternative.symbols[place + 2 : place + 3]] == [")"]
        return [name for name in names if (name.arity == 0) == takes_none] if is_call else names

    def _expand(self, alternative: Alternative, room: int, goals: dict[int, Alternative]) -> None:
        grammar, bindings, symbols = self._grammar, self._bindings, alternative.symbols
        plan, outer = bindings.plans[alternative], len(self._scope)
        shares = {
            place: 3 if symbol in bindings.blocks else 1
            for place, symbol in enumerate(symbols)
            if symbol in grammar.rules and place not in plan.binders
        }
        spare = max(0, room - grammar.size(alternative))
        introduced: list[tuple[int, _Name]] = []
        call = None
        for place, symbol in enumerate(symbols):
            if place in plan.binders:
                others = [name for _, name in introduced]
                introduced += [(place, name) for name in self._bind(alternative, place, symbol, others)]
            elif place in shares:
                visible = len(self._scope)
                own = grammar.least(symbol) + round(spare * shares[place] / sum(shares.values()))
                self.derive(symbol, own, alternative, goals.get(place))
                if plan.holds_block:
                    del self._scope[visible:]
            elif grammar.is_name(symbol):
                name = self._use(alternative, place)
                call = (name.arity, len(self.tokens)) if name.is_function and name.arity else call
            else:
                self._terminal(symbol, symbols[place - 1] if place else "")
            self._scope += [name for at, name in introduced if plan.binders[at].visible_after == place]
        if call:
            self._fit_arguments(*call)
        if introduced:
            for _, name in introduced:
                name.arity = len(introduced) - 1 if name.is_function else 0
            self._scope[outer:] = [name for at, name in introduced if plan.binders[at].is_exported]

    def _terminal(self, symbol: str, previous: str) -> None:
        terminal = self._grammar.terminals[symbol]
        if not (text := terminal.literal):
            pool = terminal.rare if terminal.rare and self._choices.chance(0.15) else terminal.values
            text = self._risks.pick(self._choices, pool, lambda value: (symbol, value))
        last = self.tokens[-1] if self.tokens else ""
        follows_operand = last[-1:].isalnum() and (previous in self._grammar.terminals or text == "[")
        is_tight = (
            text in ("(", "[") and bool(previous) and follows_operand and last not in ("in", "and", "or")
        )
        self.tokens += [TIGHT, text] if is_tight else [text]

    def _pool(self, terminal: str, is_function: bool) -> tuple[str, ...]:
        own = self._grammar.terminals[terminal]
        return own.functions if is_function else own.values

    def _use(self, alternative: Alternative, place: int) -> _Name:
        plan, terminal = self._bindings.plans[alternative], alternative.symbols[place]
        is_call = place in plan.calls
        names = self._usable(alternative, place) if place in plan.uses else []
        if not names and self._choices.chance(0.6):  # A field or an atom, which nothing introduces.
            names = [
                name for name in self._mentioned if (name.terminal, name.is_function) == (terminal, is_call)
            ]
        if names:
            name = self._choices.pick(names[::-1])
        else:
            name = _Name(terminal, self._choices.pick(self._pool(terminal, is_call)), is_call)
            self._mentioned.append(name)
        self.tokens.append(name.text)
        return name

    def _bind(self, alternative: Alternative, place: int, symbol: str, others: list[_Name]) -> list[_Name]:
        """Write a name or a list of them, and return those that are new."""
        grammar, choices, plan = self._grammar, self._choices, self._bindings.plans[alternative]
        if grammar.is_name(symbol):
            is_function = place in plan.calls
            known = [name for name in self._known(symbol, is_function) if name not in others]
            odds = (8 if plan.binders[place].is_sure else 1) * self._risks.share((alternative, place, True))
            is_new = not known or not choices.chance(
                1 / (1 + odds / self._risks.share((alternative, place, False)))
            )
            self._risks.decisions.append((alternative, place, is_new))
            taken = {name.text for name in (*self._scope, *others)}
            pool = self._pool(symbol, is_function)
            fresh = next((text for text in pool if text not in taken), None) or choices.pick(pool)
            self.tokens.append(text := fresh if is_new else choices.pick(known).text)
            return [_Name(symbol, text, is_function)]
        if symbol in grammar.terminals:
            self._terminal(symbol, "")
            return []
        if symbol not in self._bindings.name_lists:
            if choices.chance(0.3):
                self.derive(symbol, 3, alternative, None)
                return []
            return self._bind(alternative, place, self._bindings.bare_names(symbol)[0], others)
        found: list[_Name] = []
        options = [each for each, _ in grammar.options(symbol)]
        inner = options[0] if len(others) > 2 or len(self.tokens) > 2000 else choices.pick(options)
        self.used.append(inner)
        for each in inner.symbols:
            found += self._bind(alternative, place, each, others + found)
        return found

    def _fit_arguments(self, arity: int, start: int) -> None:
        """Give the call that was just written as many arguments as its function has parameters."""
        opener = self.tokens.index("(", start)
        bounds, depth = [opener], 0
        for index, token in enumerate(self.tokens[opener:], opener):
            depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
            if depth == 0 or (depth == 1 and token == ","):
                bounds.append(index)
            if depth == 0:
                break
        arguments = [self.tokens[first + 1 : last] for first, last in pairwise(bounds)]
        if arguments and depth == 0:
            variables = [[name.text] for name in self._scope if not name.is_function] or arguments[-1:]
            arguments += [self._choices.pick(variables) for _ in range(arity - len(arguments))]
            self.tokens[opener + 1 : bounds[-1]] = [t for each in arguments[:arity] for t in (",", *each)][1:]
