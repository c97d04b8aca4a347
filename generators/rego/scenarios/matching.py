"""Tests, patterns and paths that an index or a compiled look-up must get right."""

from twinrun.generators.rego.scenarios.writer import Writer


class Matching(Writer):
    def test_as_value(self) -> list[str]:
        """A test whose value is wanted, so that an index must keep its definition even where it is false."""
        number = self._given("num", "input")
        test = self._one(f"{number} in [1, 5]", f"{number} in [1, 5]", f"{number} == 1")
        first = self._one(f"$p := x if x := {test}", f"$p := {test}", f"$p if ({test}) == false")
        return self._choices.shuffled([first, f"$p if {number} == {self._one('1', '5')}"])

    def allow_list(self) -> list[str]:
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
        return self._one(
            "", "", f'; {subject} == "a"', f'; {subject} in ["a", "b"]', f'; [{subject}] in [["a"]]'
        )

    def patterns(self) -> list[str]:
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

    def steps_after_a_loop(self) -> list[str]:
        """A path that goes on past a step that iterates, as in `input.users[_].name`."""
        items = self._one(
            '[{"a": 1, "b": [1, 2]}, {"a": 2}, 3]',
            '{"a": {"a": [0], "b": [3]}, "b": {"b": []}}',
            "[[1, [2]], [3]]",
        )
        root = self._one("input", "input", ("data", "data"))
        source = self._one(self._pinned(root, "users", items), f"{root}.users", "$q")
        rest = self._one(".a", ".a", ".b[_]", "[_]", "[y]", "[0]", "[_][0]", "[x]")
        rules = [f"$p contains [x, z] if z := {source}[x]{rest}"]
        return [f"$q := {root}.users", *rules] if source == "$q" else rules
