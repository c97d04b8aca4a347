"""A Lark grammar in the form that derivation needs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from twinrun.generators.text.parsing import Parser
from twinrun.generators.text.terminals import Terminal, terminal_of

INDENT, DEDENT = "_INDENT", "_DEDENT"

_REPEAT = re.compile(r"__(\w+)_(star|plus)_\d+")
_LINE = re.compile(r"(^|_)(stat|stmt|statement|decl|declaration|command|clause|instruction)$")
_ENDLESS = 10**9


@dataclass(frozen=True, eq=False)
class Alternative:
    rule: str
    symbols: tuple[str, ...]
    label: str
    """As the grammar would write it."""


class Grammar:
    """Lark turns `x+` into a rule of its own. Here that rule keeps only its items, and is in `repeats`."""

    def __init__(self, parser: Parser) -> None:
        self.start = parser.start
        lark = parser.lark
        keywords = {each.pattern.value for each in lark.terminals if each.pattern.type == "str"}
        self.terminals = {INDENT: Terminal((INDENT,)), DEDENT: Terminal((DEDENT,))}
        for each in lark.terminals:
            is_plain = each.pattern.type == "str"
            self.terminals[each.name] = (
                Terminal((each.pattern.value,))
                if is_plain
                else terminal_of(each.pattern.to_regexp(), keywords)
            )
        ignored = [lark.get_terminal(name).pattern.to_regexp() for name in lark.ignore_tokens]
        self.has_spaces, self.has_lines = (any(re.fullmatch(p, blank) for p in ignored) for blank in " \n")

        bodies: dict[str, list[tuple[str, ...]]] = {}
        for rule in lark.rules:
            name, symbols = str(rule.origin.name), tuple(str(symbol.name) for symbol in rule.expansion)
            if not (_REPEAT.fullmatch(name) and symbols[:1] == (name,)):
                bodies.setdefault(name, []).append(symbols)
        self.repeats = {name for name in bodies if _REPEAT.fullmatch(name)}
        # A rule such as `name: CNAME` would hide where a name stands.
        aliases = {
            name: only[0][0]
            for name, only in bodies.items()
            if len(only) == 1
            and len(only[0]) == 1
            and only[0][0] in self.terminals
            and name not in self.repeats
        }
        self.rules = {
            name: [
                Alternative(
                    name, tuple(aliases.get(s, s) for s in symbols), self._label(name, symbols, bodies)
                )
                for symbols in own
            ]
            for name, own in bodies.items()
        }
        self._least = self._least_sizes()
        if self._least.get(self.start, _ENDLESS) >= _ENDLESS:
            raise parser.refusal(*self._obstacle())
        for own in self.rules.values():
            own[:] = [each for each in own if self.size(each) < _ENDLESS]
        self.lines = {name for name in self.rules if _LINE.search(name) and name not in self.repeats}
        self.lines |= {
            symbol
            for each in self.rules[self.start]
            for symbol in each.symbols
            if symbol in self.repeats and all(self._may_start_line(item) for item in self.rules[symbol])
        }
        self.options = cache(self._options)
        self.distances = cache(self._distances)
        self.alternatives = self._reachable()
        """Those that make something, and do not just pass on to another rule."""

    def literal(self, symbol: str) -> str:
        return self.terminals[symbol].literal if symbol in self.terminals else ""

    def is_name(self, symbol: str) -> bool:
        return symbol in self.terminals and bool(self.terminals[symbol].functions)

    def least(self, symbol: str) -> int:
        """The fewest alternatives that it takes to derive it."""
        if symbol in self.terminals:
            return 0 if self.terminals[symbol].values else _ENDLESS
        return self._least.get(symbol, _ENDLESS)

    def size(self, alternative: Alternative) -> int:
        return min(_ENDLESS, (not self._passes_on(alternative)) + sum(map(self.least, alternative.symbols)))

    def _passes_on(self, alternative: Alternative) -> bool:
        symbols = alternative.symbols
        return len(symbols) == 1 and symbols[0] in self.rules and symbols[0] not in self.repeats

    def _may_start_line(self, item: Alternative) -> bool:
        first = self.literal(item.symbols[0]) if item.symbols else ""
        return not first or first[0].isalpha() or first in "({["

    def _least_sizes(self) -> dict[str, int]:
        self._least = {}
        while (sizes := {name: min(map(self.size, own)) for name, own in self.rules.items()}) != self._least:
            self._least = sizes
        return sizes

    def _obstacle(self) -> tuple[str, str]:
        """Why no program can be derived, and the name that is to blame."""
        symbol, seen = self.start, set()
        while symbol in self.rules and symbol not in seen:
            seen.add(symbol)
            symbol = next(s for s in self.rules[symbol][0].symbols if self.least(s) >= _ENDLESS)
        if symbol in seen:
            name = _owner(symbol)
            return f"the rule {name} never ends: give it an alternative that does not lead back to it", name
        return f"cannot find a text for {symbol}: define it by a string or a simpler pattern", symbol

    def _options(self, rule: str) -> list[tuple[Alternative, bool]]:
        """What a rule can come to, the smallest first, and whether each is a statement.

        A chain of rules for precedence is flattened, so that its last link is as likely as its first.
        """
        found: dict[Alternative, bool] = {}
        pending, seen = [(rule, rule in self.lines)], {rule}
        for name, is_line in pending:
            for each in self.rules[name]:
                if not self._passes_on(each):
                    found[each] = is_line
                elif (inner := each.symbols[0]) not in seen:
                    seen.add(inner)
                    pending.append((inner, is_line or inner in self.lines))
        return sorted(found.items(), key=lambda option: self.size(option[0]))

    def _children(self, rule: str) -> Iterator[str]:
        return (symbol for each, _ in self.options(rule) for symbol in each.symbols if symbol in self.rules)

    def _reachable(self) -> list[Alternative]:
        rules = [self.start]
        for rule in rules:
            rules += [child for child in dict.fromkeys(self._children(rule)) if child not in rules]
        return list(dict.fromkeys(each for rule in rules for each, _ in self.options(rule)))

    def _distances(self, goal: Alternative) -> dict[str, int]:
        """How many steps each rule is from an alternative."""
        found = {rule: 0 for rule in self.rules if any(each is goal for each, _ in self.options(rule))}
        steps = 1
        while nearer := [
            r for r in self.rules if r not in found and any(c in found for c in self._children(r))
        ]:
            found |= dict.fromkeys(nearer, steps)
            steps += 1
        return found

    def _label(self, rule: str, symbols: tuple[str, ...], bodies: dict[str, list[tuple[str, ...]]]) -> str:
        def shown(symbol: str) -> str:
            if symbol in self.repeats:
                return f"({' | '.join(' '.join(map(shown, item)) for item in bodies[symbol])})+"
            text = self.literal(symbol)
            return f'"{text}"' if text.strip() and symbol not in (INDENT, DEDENT) else symbol

        return f"{_owner(rule)}: {' '.join(map(shown, symbols))}".rstrip()


def _owner(rule: str) -> str:
    return found[1] if (found := _REPEAT.fullmatch(rule)) else rule
