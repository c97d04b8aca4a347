"""A stratum's semi-naive loop as one function of machine code.

Rows are only ever appended, so a delta is a stretch of the list. A round takes the next stretch of each
relation, shows it to the indexes, and runs the rules that read it. Any rows that fit a rule together meet in
the round that takes the last of them, however short the stretches are. Short ones stay in the cache, and
seldom meet themselves twice.
"""

import ctypes
from contextlib import closing

from twinrun.languages.context import Context
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.native.indexes import Index, IndexHeader
from twinrun.optimized.datalog.native.ir import Function, assemble
from twinrun.optimized.datalog.native.memory import TINY, USUAL
from twinrun.optimized.datalog.native.rules import RuleWriter
from twinrun.optimized.datalog.native.sets import SetHeader
from twinrun.optimized.datalog.native.storage import Storage
from twinrun.optimized.datalog.plans import Fixpoint
from twinrun.optimized.llvm.machine_code import Effort


class Machine:
    def __init__(self, database: Database, context: Context, tiny: bool) -> None:
        """With tiny tables, a dozen rows are enough for collisions and growth."""
        self._storage = Storage(database, TINY if tiny else USUAL, context)
        self._effort = Effort.QUICK if tiny else Effort.TIDY

    def saturate(self, fixpoint: Fixpoint) -> None:
        storage = self._storage
        growing = set(fixpoint.relations)
        storage.begin(fixpoint)
        rules = [
            RuleWriter(f"rule{i}", plan, growing, storage).function()
            for i, plan in enumerate(fixpoint.plans())
        ]
        loop = self._loop(fixpoint, [f"@{rule.name}" for rule in rules])
        with closing(assemble([*rules, loop], self._effort)) as code, storage.gauge:
            code.function(loop.name, ctypes.c_int64)()
        storage.finish(fixpoint.relations)

    def _loop(self, fixpoint: Fixpoint, rules: list[str]) -> Function:
        f, storage = Function("saturate"), self._storage
        for index, name in storage.indexes_in_use.items():
            self._catch_up(f, index, name)
        for rule in rules[: len(fixpoint.base)]:
            f.call(rule)
        # A rule that reads everything in each round is best served by few rounds.
        is_naive = any([plan.delta is None for plan in fixpoint.recursive])
        stretch = 1 << 32 if is_naive else storage.heap.sizes.round
        f.enter(again := f.label())
        has_delta = {name: self._advance(f, name, stretch) for name in fixpoint.relations}
        has_any = "false"
        for condition in has_delta.values():
            has_any = f.let(f"or i1 {has_any}, {condition}")
        with f.when(has_any, then=again):
            for index, name in storage.indexes_in_use.items():
                if name in has_delta:
                    self._catch_up(f, index, name)
            for plan, rule in zip(fixpoint.recursive, rules[len(fixpoint.base) :], strict=True):
                with f.when(has_any if plan.delta is None else has_delta[plan.delta]):
                    f.call(rule)
        return f

    def _advance(self, f: Function, name: str, stretch: int) -> str:
        """Makes the next rows the delta, and gives whether there are any."""
        header = self._storage.relation(name).header.pointer
        fresh, count = SetHeader.get(f, header, "visible"), SetHeader.get(f, header, "count")
        furthest = f.let(f"add i64 {fresh}, {stretch}")
        visible = f.let(
            f"select i1 {f.let(f'icmp slt i64 {furthest}, {count}')}, i64 {furthest}, i64 {count}"
        )
        f.store("i64", fresh, SetHeader.at(f, header, "fresh"))
        f.store("i64", visible, SetHeader.at(f, header, "visible"))
        return f.let(f"icmp slt i64 {fresh}, {visible}")

    def _catch_up(self, f: Function, index: Index, name: str) -> None:
        """Gives the index the visible rows that it lacks."""
        relation = self._storage.relation(name)
        header = relation.header.pointer
        taken, visible = (
            IndexHeader.get(f, index.header.pointer, "taken"),
            SetHeader.get(f, header, "visible"),
        )
        rows = f.row(SetHeader.get(f, header, "rows", "ptr"), relation.width, taken)
        index.emit_addition(f, rows, f.let(f"sub i64 {visible}, {taken}"))
        f.store("i64", visible, IndexHeader.at(f, index.header.pointer, "taken"))
