"""Values that a cache could wrongly take for one that it has."""

from twinrun.generators.rego.scenarios.writer import Writer


class Caches(Writer):
    def repeated_calls(self) -> list[str]:
        """Arguments that a cache could take for the same."""
        alike = ("1", "true", '"1"', "[1]", "0", "false", ("wide-numbers", "1.0"), ("sets", "{1}"))
        result = self._one("[x, y]", ("conversions", 'sprintf("%v", [[x, y]])'))
        calls = [f"$f({self._one(*alike, self._given('num'))}, {self._one('1', '1', '2')})" for _ in range(3)]
        return [f"$f(x, y) := {result}", f"$p := [{', '.join(calls)}]"]

    def replacement(self) -> list[str]:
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

    def changed_input(self) -> list[str]:
        """A rule is asked for with and without a change to the input that it reads."""
        number = self._given("num", "input")
        rule = self._one(
            f"$q := {number}", ("functions", f"$f(_) := {number}"), ("partial-sets", f"$q contains {number}")
        )
        asked = "$f(1)" if rule.startswith("$f") else "$q"
        body = self._choices.shuffled([f"x := {asked}", f"y := {asked} with {number} as 5"])
        return [rule, f"$p := [x, y] if {{ {'; '.join(body)} }}"]

    def changing_source(self) -> list[str]:
        """A comprehension that filters on a key, over a collection that an outer loop changes."""
        lists = self._pinned("input", "lists", self._one("[[1, 2], [2, 1]]", "[[1], [2], [1, 1]]"))
        loops = self._choices.shuffled([f"some z in {lists}", self._one("y := 1", "some y in [1, 2]")])
        return [f"$p := [v | {'; '.join(loops)}; v := [x | z[x] == y]]"]
