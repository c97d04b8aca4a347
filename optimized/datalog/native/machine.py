"""A stratum's semi-naive loop as one function of machine code.

Rows are only ever appended, so a delta is a stretch of the list. A round takes the next stretch of each
relation, shows it to the indexes, and runs the rules that read it. Any rows that fit a rule together meet in
the round that takes the last of them, however short the stretches are. Short ones stay in the cache, and
seldom meet themselves twice.
"""

import ctypes
from collections.abc import Container, Sequence
from contextlib import closing

from twinrun.languages.context import Context
from twinrun.languages.datalog.syntax import Constant
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.native import subsumption
from twinrun.optimized.datalog.native.indexes import Index, IndexHeader
from twinrun.optimized.datalog.native.ir import Function, assemble
from twinrun.optimized.datalog.native.memory import TINY, USUAL
from twinrun.optimized.datalog.native.rules import RuleWriter
from twinrun.optimized.datalog.native.sets import SetHeader
from twinrun.optimized.datalog.native.storage import Storage
from twinrun.optimized.datalog.plans import Fixpoint, Plan
from twinrun.optimized.datalog.rules import relations_read
from twinrun.optimized.llvm.machine_code import Effort

_WHOLE = 1 << 32


class Machine:
    def __init__(self, database: Database, context: Context, tiny: bool) -> None:
        """With tiny tables, a dozen rows are enough for collisions and growth."""
        self._relations = database.relations
        self._storage = Storage(database, TINY if tiny else USUAL, context)
        self._effort = Effort.QUICK if tiny else Effort.TIDY

    def saturate(self, fixpoint: Fixpoint) -> None:
        storage = self._storage
        growing = set(fixpoint.relations)
        storage.begin(fixpoint)
        if storage.in_rounds:
            self._in_rounds(fixpoint)
        else:
            rules = self._rules(fixpoint.plans(), growing)
            loop = self._loop(fixpoint, rules)
            with closing(assemble([*rules, loop], self._effort)) as code, storage.gauge:
                code.function(loop.name, ctypes.c_int64)()
        storage.finish(fixpoint.relations)

    def _rules(self, plans: Sequence[Plan], growing: Container[str]) -> list[Function]:
        return [
            RuleWriter(f"rule{i}", plan, growing, self._storage).function() for i, plan in enumerate(plans)
        ]

    def _start(self, name: str, base: Sequence[Function]) -> Function:
        f = Function(name)
        for index, relation in self._storage.indexes_in_use.items():
            self._catch_up(f, index, relation)
        for rule in base:
            f.call(f"@{rule.name}")
        return f

    def _loop(self, fixpoint: Fixpoint, rules: Sequence[Function]) -> Function:
        f = self._start("saturate", rules[: len(fixpoint.base)])
        # A rule that reads everything in each round is best served by few rounds.
        is_naive = any([plan.delta is None for plan in fixpoint.recursive])
        stretch = _WHOLE if is_naive else self._storage.heap.sizes.round
        f.enter(again := f.label())
        has_delta = {name: self._advance(f, name, stretch) for name in fixpoint.relations}
        has_any = "false"
        for condition in has_delta.values():
            has_any = f.let(f"or i1 {has_any}, {condition}")
        with f.when(has_any, then=again):
            self._show(f, has_delta)
            for plan, rule in zip(fixpoint.recursive, rules[len(fixpoint.base) :], strict=True):
                with f.when(has_any if plan.delta is None else has_delta[plan.delta]):
                    f.call(f"@{rule.name}")
        return f

    def _in_rounds(self, fixpoint: Fixpoint) -> None:
        """The loop of `rounds.saturate`. Each half of a round is one call of machine code."""
        storage, own = self._storage, {name: self._relations[name] for name in fixpoint.relations}
        hidden = {name: relation.subsumed for name, relation in own.items() if relation.subsumed}
        shown = [name for name in own if name not in hidden.values()]
        plans = [
            p for p in fixpoint.plans() if set(hidden.values()).isdisjoint(relations_read(p.clause.body))
        ]
        rules = self._rules([subsumption.hiding(plan, own) for plan in plans], own)
        sifts: list[Function] = []
        for name, subsumed in hidden.items():
            row = [Constant(0)] * storage.relation(name).width
            index = storage.index(subsumption.absence(subsumed, row))
            sifts.append(subsumption.sifting(f"sift{len(sifts)}", storage.relation(name), index))
        first = len(fixpoint.base)
        start, subsume, derive = self._start("start", rules[:first]), Function("subsume"), Function("derive")
        for name in shown:
            self._advance(subsume, name, _WHOLE)
        self._show(subsume, shown)
        for plan, rule in zip(plans[first:], rules[first:], strict=True):
            (derive if plan.clause.head.relation in shown else subsume).call(f"@{rule.name}")
        for name in hidden.values():
            self._advance(subsume, name, _WHOLE)
        self._show(subsume, hidden.values())
        entries = [start, subsume, derive, *sifts]
        with closing(assemble([*rules, *entries], self._effort)) as code, storage.gauge:
            calls = [code.function(entry.name, ctypes.c_int64) for entry in entries]
            calls[0]()
            hiders = {
                name: subsumption.Hider(name, subsumed, sift, storage)
                for (name, subsumed), sift in zip(hidden.items(), calls[3:], strict=True)
            }
            subsumption.alternate(calls[1], calls[2], [own[name] for name in shown], hiders, storage)

    def _show(self, f: Function, names: Container[str]) -> None:
        for index, name in self._storage.indexes_in_use.items():
            if name in names:
                self._catch_up(f, index, name)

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
