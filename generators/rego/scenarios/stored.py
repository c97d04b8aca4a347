"""Rules over stored data, which partial evaluation reshapes."""

from twinrun.generators.rego.scenarios.writer import Writer
from twinrun.languages.rego.notation import show_value

_CONVERTING = (
    ('{"1": 5}', "1", "[input.id]"),
    ("[5, 6]", '"1"', "[input.id]"),
    ('{"a": {"a": 5, "1": 6}}', '"a"', "[input.id][1]"),
    ('{"a": [5, 6]}', '"a"', '[input.id]["1"]'),
    ('[{"1": 5}, {"1": 6}]', "1", "[input.id][input.id]"),
)
"""Stored data, the value of `input.id`, and a path."""


class Stored(Writer):
    def numeral_steps(self) -> list[str]:
        """Stored data takes a number for its numeral, but only on a path that starts at `data`."""
        stored = self._pinned(
            "data", "ids", self._one('{"1": 5, "a": [6]}', "[5, 6]", '{"a": [5, 6]}', '[{"1": 5}, {"0": 6}]')
        )
        key = self._pinned("input", "id", self._one("1", '"1"', '"0"', "0", '"a"'))
        path = "".join(
            self._choices.many(lambda: self._one(f"[{key}]", f"[{key}]", "[1]", '["0"]', ".a"), 1, 2, 0.4)
        )
        if self._choices.chance(0.5):
            # A path that exists only by way of a conversion.
            document, numeral, path = self._choices.pick(_CONVERTING)
            self._pinned("data", "ids", document)
            self._pinned("input", "id", numeral)
        direct = f"$p := {stored}{path}"
        patched = ("with", f"$q := {stored}{path}\n$p := x if x := $q with {stored} as [7, 8]")
        if self._has("any-keys") and self._choices.chance(0.4):
            # Which of two equal keys wins must not depend on which of them is known first.
            twin = self._pinned("data", "id", show_value(self._make.pinned["input", "id"]))
            return ["$p := {{{}: 1, {}: 2}}".format(*self._choices.shuffled([key, twin]))]
        return [self._one(direct, direct, f"$p := x{path} if x := {stored}", patched)]

    def half_known(self) -> list[str]:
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

    def long_loop(self) -> list[str]:
        """More known work than partial evaluation is willing to do."""
        stored = self._pinned("data", "last", self._one("3", "3", "60"))
        loops = f"z := numbers.range(1, {stored}); some x in z; some y in z"
        return [f"$p contains y if {{ {loops}; x == {self._given('num', 'input')} }}"]
