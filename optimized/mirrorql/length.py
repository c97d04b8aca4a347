"""`len()` counts code points, and Datalog's `strlen` counts bytes.

Datalog's `match` does work on code points, so a string is measured by growing a pattern of "any character"
in strides, long ones first, until it matches. Printable ASCII skips that.

Switch `ascii-length`: where no text in the program or its tables goes beyond ASCII, no concatenation of
them does, and `strlen` is right as it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from twinrun.languages.mirrorql.syntax import Constant, Program, descendants
from twinrun.optimized.mirrorql.goals import Const, Var, op
from twinrun.optimized.mirrorql.rules import Helpers, Rules
from twinrun.optimized.mirrorql.steps import Length, Literal, Scan, filter_, scan

_ANY = r"[\s\S]"
_PRINTABLE = Const("[ -~]*")
_STRIDES = ((1, "1,15"), (16, "16,511"), (512, "512,"))
"""A stride, and the lengths of the rest of the string for which it is the one to take."""


@dataclass
class Texts:
    """The strings of a program and its tables, which are looked at only if it measures one."""

    program: Program

    @cached_property
    def are_ascii(self) -> bool:
        program = self.program
        bodies = [predicate.body for predicate in program.predicates if predicate.body]
        values = [node.value for body in bodies for node in descendants(body) if isinstance(node, Constant)]
        values += [value for table in program.tables for row in table.rows for value in row]
        return program.external is None and all([text.isascii() for text in values if isinstance(text, str)])


def measured(step: Length, seed: Sequence[Literal], helpers: Helpers) -> Scan:
    """An atom that pairs each text of the seed with its length. Each use has its own, in its own stratum."""
    rules, text, count = helpers.rules, step.text, step.target
    pattern, more, rest = [helpers.variable(stem, "str") for stem in ("pattern", "more", "rest")]
    stride = helpers.variable("stride", "int")
    length = helpers.relation("len", (text.name, count.name))
    walk = helpers.relation("walk", (text.name, count.name, pattern.name))
    rules.add(scan(length.relation, text, op("strlen", text)), [*seed, filter_("matches", text, _PRINTABLE)])
    rules.add(scan(walk.relation, text, Const(0), Const("")), [*seed, filter_("!matches", text, _PRINTABLE)])
    rules.add(
        scan(walk.relation, text, op("+", count, stride), op("cat", pattern, more)),
        [walk, _strides(rules, stride, more, rest), filter_("matches", text, op("cat", pattern, rest))],
    )
    rules.add(length, [walk, filter_("matches", text, pattern)])
    return length


def _strides(rules: Rules, *columns: Var) -> Scan:
    if "strides" not in rules.shared:
        name = rules.shared["strides"] = rules.namer.fresh("_strides")
        rules.declare(name, (("stride", "int"), ("more", "str"), ("rest", "str")))
        for stride, lengths in _STRIDES:
            rules.add(
                scan(name, Const(stride), Const(f"{_ANY}{{{stride}}}"), Const(f"{_ANY}{{{lengths}}}")), ()
            )
    return scan(rules.shared["strides"], *columns)
