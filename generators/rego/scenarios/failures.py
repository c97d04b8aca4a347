"""Errors in places where an engine may skip them, and where it only seems that it may."""

from twinrun.generators.rego.scenarios.writer import Writer


class Failures(Writer):
    def overlapping_heads(self) -> list[str]:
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

    def skippable_error(self) -> list[str]:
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

    def late_error(self) -> list[str]:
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

    def equated_error(self) -> list[str]:
        """A value that may fail, in an equation that may be false whatever that value is."""
        root = self._one("input", "input", ("data", "data"))
        value = self._one("1", "[1, 1]", "[0, 1]", "[1]", '{"a": 1}')
        other = self._one(self._pinned(root, "twin", value), f"{root}.twin", f"{root}.absent")
        call = f"$f({self._one('2', '2', '1')})"
        made = self._one("V", "[1, V]", '{"a": V}', ("comprehensions", "[V | true]"))
        sides = " == ".join(self._choices.shuffled([other, made]))
        body = self._one(sides.replace("V", call), f"z := {call}; {sides.replace('V', 'z')}")
        return [self._conflicting(), f"$p if {{ {body} }}"]
