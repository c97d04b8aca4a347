"""Groups of rules that must work together to put an optimization to the test, which chance seldom arranges.

Each is written as text, with its parts drawn at random. `$p` is the rule that shows the result, and `$q`,
`$f` and `$g` are its helpers.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from string import Template

from twinrun.generators.rego.bodies import Bodies
from twinrun.generators.rego.shapes import Shape
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.parser import parse_modules, parse_value
from twinrun.languages.rego.values import Value
from twinrun.languages.source import Source

_Option = str | tuple[str, str]
"""Text, or the features that it needs and then the text."""


@lru_cache(maxsize=8192)
def _parsed(text: str, name: str) -> tuple[s.Rule, ...]:
    named = Template(text).substitute(p=name, q=f"{name}1", f=f"{name}2", g=f"{name}3")
    return parse_modules(Source(f"package t\n{named}"))[0].rules


@cache
def _value(text: str) -> Value:
    return parse_value(Source(text))


@cache
def _needs(features: str) -> frozenset[str]:
    return frozenset(features.split())


class Scenarios:
    def __init__(self, make: Bodies) -> None:
        self._make = make
        self._choices = make.choices

    def rules(self, name: str) -> list[s.Rule]:
        """Empty if the features allow no scenario."""
        scenarios: list[tuple[str, int, Callable[[], list[str]]]] = [
            ("functions", 3, self._repeated_calls), ("functions with", 8, self._replacement),
            ("with", 4, self._changed_input), ("iteration", 3, self._test_as_value),
            ("partial-objects dotted-heads", 8, self._overlapping_heads),
            ("functions iteration", 8, self._skippable_error), ("data", 3, self._numeral_steps),
            ("data", 10, self._half_known), ("iteration comprehensions", 3, self._changing_source),
            ("iteration partial-sets", 4, self._allow_list), ("unification", 3, self._patterns),
            ("data iteration collections partial-sets", 1, self._long_loop),
            ("functions iteration", 10, self._late_error), ("functions", 4, self._equated_error),
        ]  # fmt: skip
        options = [(weight, write) for needs, weight, write in scenarios if self._has(needs)]
        if not options:
            return []
        return [rule for text in self._choices.weighted(options)() for rule in _parsed(text, name)]

    def _has(self, needs: str) -> bool:
        return _needs(needs) <= self._make.features

    def _one(self, *options: _Option) -> str:
        """One of the options that the features allow."""
        pairs = [("", option) if isinstance(option, str) else option for option in options]
        return self._choices.pick([text for needs, text in pairs if not needs or self._has(needs)])

    def _given(self, shape: Shape, root: str = "") -> str:
        return ".".join(s.names_of(self._make.field(shape, root)) or ())

    def _pinned(self, root: str, name: str, text: str) -> str:
        self._make.pinned[root, name] = _value(text)
        return f"{root}.{name}"

    def _repeated_calls(self) -> list[str]:
        """Arguments that a cache could take for the same."""
        alike = ("1", "true", '"1"', "[1]", "0", "false", ("wide-numbers", "1.0"), ("sets", "{1}"))
        result = self._one("[x, y]", ("conversions", 'sprintf("%v", [[x, y]])'))
        calls = [f"$f({self._one(*alike, self._given('num'))}, {self._one('1', '1', '2')})" for _ in range(3)]
        return [f"$f(x, y) := {result}", f"$p := [{', '.join(calls)}]"]

    def _replacement(self) -> list[str]:
        """A function is replaced by another, which may call the original, while a rule uses it."""
        number = self._given("num", "input")
        target = self._one("$f", "$f", ("conversions", "type_name"))
        other = self._one("$g", "$g", "$g", number, ("conversions", "is_number"))
        inner = self._one("[x]", f"[{target}(x)]", number, f"y if y := [$f(x)] with {number} as 7")
        also = self._one("", "", f" with {number} as 5", " with $g as 9", ("conversions", " with $f as 8"))
        asked = self._one("$q", f"{target}(2)")
        body = self._choices.shuffled([f"x := {asked}", f"y := {asked} with {target} as {other}{also}"])
        return [
            f"$f(x) := {self._one('x', f'[x, {number}]')}",
            f"$g(x) := {inner}",
            f"$q := [{target}({self._one('1', number)}), {self._one('0', '$f(3)', '$g(3)')}]",
            f"$p := [x, y] if {{ {'; '.join(body)} }}",
        ]

    def _changed_input(self) -> list[str]:
        """A rule is asked for with and without a change to the input that it reads."""
        number = self._given("num", "input")
        rule = self._one(
            f"$q := {number}", ("functions", f"$f(_) := {number}"), ("partial-sets", f"$q contains {number}")
        )
        asked = "$f(1)" if rule.startswith("$f") else "$q"
        body = self._choices.shuffled([f"x := {asked}", f"y := {asked} with {number} as 5"])
        return [rule, f"$p := [x, y] if {{ {'; '.join(body)} }}"]

    def _test_as_value(self) -> list[str]:
        """A test whose value is wanted, so that an index must keep its definition even where it is false."""
        number = self._given("num", "input")
        test = self._one(f"{number} in [1, 5]", f"{number} in [1, 5]", f"{number} == 1")
        first = self._one(f"$p := x if x := {test}", f"$p := {test}", f"$p if ({test}) == false")
        return self._choices.shuffled([first, f"$p if {number} == {self._one('1', '5')}"])

    def _overlapping_heads(self) -> list[str]:
        """Rules that meet inside one object, and a reference to some part of it."""
        key = self._pinned("input", "key", self._one('"a"', '"a"', '"b"'))
        # As fields of the input, the values have no types by which a checker could refuse the reference.
        one, two, whole = [
            self._pinned("input", *field) for field in (("one", "1"), ("two", "2"), ("whole", '{"b": 1}'))
        ]
        rules = []
        for path in (self._one("[K]", "[K][K]", "[K].b"), *self._choices.many(self._head_path, 1, 2, 0.4)):
            value = self._one(
                f":= {one}", f":= {one}", f":= {two}", f":= {whole}", ("sets", f":= {{{one}}}"),
                ("partial-sets", f"contains {one}"), ("partial-sets", f"contains {two}"),
            )  # fmt: skip
            rules.append(f"$q{path.replace('K', key)} {value}")
        part = self._one("", ".a", ".a.b", ".b", ".a.a", f"[{key}]", f"[{key}].b", f".a[{key}]")
        listed = ("comprehensions iteration", f"[[x, y] | y := $q{self._one('[x]', '[x].b', '.a[x]')}]")
        if self._has("sets partial-sets") and self._choices.chance(0.2):
            rules = [f"$q[{key}] := {{{one}}}", f"$q.a contains {self._one(one, two)}"]
        return [*self._choices.shuffled(rules), f"$p := {self._one(f'$q{part}', f'$q{part}', listed)}"]

    def _head_path(self) -> str:
        return self._one(".a.b", ".a", ".b", "[K].b", ".a[K]", ".a.a", "[K][K]", "[K]", ".a.b.c")

    def _skippable_error(self) -> list[str]:
        """A call that may conflict, where an engine may stop early, and where it only seems that it may."""
        number = self._given("num")
        call, test = f"$f({self._one('1', '2', number)})", f"{number} == {self._one('1', '2')}"
        rules = self._one(
            f"$p if {test}\n$p if {call}",
            f"$p if {{ {call}; {test} }}\n$p if {number} == 0",
            f"$p := 1 if {test}\n$p := {self._one('2', call)} if {call}",
            "$p if { some x in [1, 2]; $f(x) }",
            "$p := x if { some x in [1, 2]; $f(x) }",
            f"$p if {{ x := {call}; {self._one('false', test, 'x == 3')} }}",
            ("negation", f"$p if not {call}"),
            ("negation", f"$q if {call}\n$p if {{ not $q; {test} }}"),
            ("every", f"$p if every x in [{self._one('1, 2', '2, 1')}] {{ $f(x) == {number} }}"),
            ("else", f"$p := 1 if {test} else := {call}"),
            ("defaults", f"default $p := 0\n$p := 1 if {{ {call}; {test} }}"),
            ("partial-sets", f"$q contains $f(x) if some x in [1, 2]\n$p := $q[{number}]"),
            ("partial-objects", f"$q[x] := $f(x) if some x in [1, 2]\n$p := $q[{number}]"),
        )
        return [self._conflicting(), rules]

    def _conflicting(self) -> str:
        """A function that has a value for 1, and a conflict for any other argument."""
        return self._one(
            ("iteration", "$f(x) := y if some y in [x, 1]"),
            "$f(x) := x\n$f(_) := 1",
            ("iteration comprehensions", '$f(x) := {"k": y | some y in [x, 1]}.k'),
        )

    def _late_error(self) -> list[str]:
        """A constant head with a solution before one that fails. Only some kinds of head may stop there."""
        numbers = self._one("[1, 2]", "[1, 2]", "[1, 1]", "[2, 1]")
        source = self._one(numbers, self._pinned("input", "order", numbers))
        body = f"some x in {source}; $f(x)"
        if self._has("comprehensions") and self._choices.chance(0.25):
            collected = self._one(f"[0 | {body}]", f'{{"a": 0 | {body}}}', ("sets", f"{{0 | {body}}}"))
            return [self._conflicting(), f"$p := {collected}"]
        head = self._one(
            "$p", "$p := 0", ("partial-sets", "$p contains 0"), ("partial-sets", "$p contains 0"),
            ("dotted-heads", "$p.a := 0"), ("partial-sets dotted-heads", "$p.a contains 0"),
        )  # fmt: skip
        bodies = [body] if self._choices.chance(0.6) else [f"$f({source}[{place}])" for place in (0, 1)]
        return [self._conflicting(), *[f"{head} if {{ {each} }}" for each in bodies]]

    def _equated_error(self) -> list[str]:
        """A value that may fail, in an equation that may be false whatever that value is."""
        root = self._one("input", "input", ("data", "data"))
        value = self._one("1", "[1, 1]", "[0, 1]", "[1]", '{"a": 1}')
        other = self._one(self._pinned(root, "twin", value), f"{root}.twin", f"{root}.absent")
        call = f"$f({self._one('2', '2', '1')})"
        made = self._one("V", "[1, V]", '{"a": V}', ("comprehensions", "[V | true]"))
        sides = " == ".join(self._choices.shuffled([other, made]))
        body = self._one(sides.replace("V", call), f"z := {call}; {sides.replace('V', 'z')}")
        return [self._conflicting(), f"$p if {{ {body} }}"]

    def _numeral_steps(self) -> list[str]:
        """Stored data takes a number for its numeral, but only on a path that starts at `data`."""
        stored = self._pinned(
            "data", "ids", self._one('{"1": 5, "a": [6]}', "[5, 6]", '{"a": [5, 6]}', '[{"1": 5}, {"0": 6}]')
        )
        key = self._pinned("input", "id", self._one("1", '"1"', '"0"', "0", '"a"'))
        path = "".join(
            self._choices.many(lambda: self._one(f"[{key}]", f"[{key}]", "[1]", '["0"]', ".a"), 1, 2, 0.4)
        )
        direct = f"$p := {stored}{path}"
        patched = ("with", f"$q := {stored}{path}\n$p := x if x := $q with {stored} as [7, 8]")
        if self._has("any-keys") and self._choices.chance(0.4):
            # Which of two equal keys wins must not depend on which of them is known first.
            twin = self._pinned("data", "id", show_value(self._make.pinned["input", "id"]))
            return ["$p := {{{}: 1, {}: 2}}".format(*self._choices.shuffled([key, twin]))]
        return [self._one(direct, direct, f"$p := x{path} if x := {stored}", patched)]

    def _half_known(self) -> list[str]:
        """Small rules over stored data and an input that may be absent, which partial evaluation reshapes."""
        stored = self._pinned("data", "two", self._one("[1, 2]", "[2, 1]", "[1, 1]"))
        maybe = self._one("input.absent", "input.absent", self._given("num", "input"))
        use = self._one("$p := $q", "$p if $q", f"$p := [$q, {stored}]", ("negation", "$p if not $q"))
        return [
            self._one(
                f"$q if y := {maybe}\n{use}",
                f"$q := {stored}[0] if y := {maybe}\n{use}",
                ("functions", f"$f(x) if y := {maybe}\n$p if $f({stored})"),
                ("functions", f"$f(x) := 1\n$p := $f({maybe})"),
                ("defaults", f"default $q := 0\n$q := {maybe}\n{use}"),
                ("defaults", f"default $q := 0\n$q := 1 if {stored}[0] == 2\n{use}"),
                ("else iteration", f"$p := x if {{ some x in {stored} }} else := 0"),
                ("else iteration", f"$p := x if {{ some x in {stored}; x == {maybe} }} else := 0"),
                ("with", f"$q := [{stored}, {maybe}]\n$p := x if x := $q with {stored} as 2"),
            )
        ]

    def _changing_source(self) -> list[str]:
        """A comprehension that filters on a key, over a collection that an outer loop changes."""
        lists = self._pinned("input", "lists", self._one("[[1, 2], [2, 1]]", "[[1], [2], [1, 1]]"))
        loops = self._choices.shuffled([f"some z in {lists}", self._one("y := 1", "some y in [1, 2]")])
        return [f"$p := [v | {'; '.join(loops)}; v := [x | z[x] == y]]"]

    def _allow_list(self) -> list[str]:
        """Several definitions test for membership in one collection, which may be too large to index."""
        numbers = [str(n) for n in range(self._choices.between(0, 2), self._choices.pick((3, 11)))]
        items, pairs = ", ".join(numbers), ", ".join([f'"k{n}": {n}' for n in numbers])
        listed = self._one(f"[{items}]", f"{{{pairs}}}", ("sets", f"{{{items}}}"))
        allowed = self._one("$q", listed, ("data", "data.allowed"))
        if allowed == "data.allowed":
            self._pinned("data", "allowed", f"[{items}]")
        rules = [
            f"$p contains {n} if {{ {self._given('num', 'input')} in {allowed}{self._further_test()} }}"
            for n in range(self._choices.between(2, 3))
        ]
        return [f"$q := {listed}", *rules] if allowed == "$q" else rules

    def _further_test(self) -> str:
        subject = self._given("str", "input")
        return self._one("", "", f'; {subject} == "a"', f'; {subject} in ["a", "b"]')

    def _patterns(self) -> list[str]:
        """Patterns against values that nearly fit them, and a call that binds its last argument."""
        objects = ('{"a": 1, "b": 1}', '{"a": 1}', '{"a": 1, "c": 2}')
        subject = self._pinned(
            "input", "part", self._one(*objects, "[1, 1]", "[[0], 1]", "[1, 2]", "[1]", "1")
        )
        if self._choices.chance(0.3):
            return [
                f"$p if {subject} = [_, 1]",
                f"$p if {subject} = {self._one('[1, _]', '[[_], 2]', '[_]')}",
            ]
        other = self._one("1", "2", "_", "x", self._given("num"))
        statement = self._one(
            f'{{"a": x, "b": {other}}} = {subject}',
            f"[x, {other}] = {subject}",
            f'{subject} = {{"a": x}}',
            f"[[x], {other}] = [{subject}, 1]",
            ("any-keys", f'{{"a": x, {self._given("str")}: {other}}} = {subject}'),
            ("sets iteration", f"{{{subject}}}[[x, {other}]]"),
            ("sets", f"x = {subject}; {{x, 1}} == {{1, {subject}}}"),
            ("sets", f"y = {subject}; [x, {{y}}] = [1, {{{subject}}}]"),
            ("collections", f"sort({subject}, [x, {other}])"),
        )
        return [f"$p := x if {{ {statement} }}"]

    def _long_loop(self) -> list[str]:
        """More known work than partial evaluation is willing to do."""
        stored = self._pinned("data", "last", self._one("3", "3", "60"))
        loops = f"z := numbers.range(1, {stored}); some x in z; some y in z"
        return [f"$p contains y if {{ {loops}; x == {self._given('num', 'input')} }}"]
