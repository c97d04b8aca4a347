"""Open addressing with linear probing, as the sets and the indexes both do it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.memory import Header, words

GOLDEN_RATIO = 0x9E3779B97F4A7C15 - (1 << 64)
_LOOKAHEAD = 16
_NARROW = 3
"""A probe of wider slots often reaches into the next line of the cache."""


class TableHeader(Header):
    _fields_ = words("slots", "shift", "mask")

    def use(self, address: int, slots: int) -> None:
        """The number of slots is a power of two, and at least 2."""
        self.slots, self.shift, self.mask = address, 65 - slots.bit_length(), slots - 1


@dataclass(frozen=True, slots=True)
class Slots:
    """A table's header, as loaded into registers."""

    f: Function
    width: int
    start: str
    shift: str
    mask: str

    @classmethod
    def of(cls, f: Function, header: str, width: int) -> "Slots":
        shift, mask = TableHeader.get(f, header, "shift"), TableHeader.get(f, header, "mask")
        return cls(f, width, TableHeader.get(f, header, "slots", "ptr"), shift, mask)

    def probe(self, key: Sequence[str], settles: Callable[[str], str]) -> str:
        """The first slot, from the key's own on, of which `settles` is true."""
        f = self.f
        position = f.slot("i64", self._home(key))
        f.enter(again := f.label())
        here = f.load("i64", position)
        slot = f.row(self.start, self.width, here)
        with f.when(f.let(f"xor i1 {settles(slot)}, true"), then=again):
            f.store("i64", f.let(f"and i64 {f.let(f'add i64 {here}, 1')}, {self.mask}"), position)
        return slot

    def fetch_ahead(self, rows: str, width: int, columns: Sequence[int], index: str, count: str) -> None:
        """Starts loading the slot of a later row, so that many misses of the cache overlap."""
        f = self.f
        later = f.let(f"add i64 {index}, {_LOOKAHEAD}")
        with f.when(f.let(f"icmp slt i64 {later}, {count}")):
            self.fetch(f.read(f.row(rows, width, later), columns))

    def fetch(self, key: Sequence[str]) -> None:
        self.f.prefetch(slot := self.f.row(self.start, self.width, self._home(key)))
        if self.width > _NARROW:
            self.f.prefetch(self.f.cell(slot, 2 * self.width - 1))

    def _home(self, key: Sequence[str]) -> str:
        f = self.f
        if len(key) == 1:
            # Unmixed, consecutive numbers are spread so evenly that they hardly ever collide.
            return self._spread(f.let(f"zext i32 {key[0]} to i64"))
        mixed = "0"
        for place in range(0, len(key), 2):
            word = f.let(f"zext i32 {key[place]} to i64")
            if place + 1 < len(key):
                high = f.let(f"zext i32 {key[place + 1]} to i64")
                word = f.let(f"or i64 {word}, {f.let(f'shl i64 {high}, 32')}")
            mixed = f.let(f"mul i64 {f.let(f'xor i64 {mixed}, {word}')}, {GOLDEN_RATIO}")
            mixed = f.let(f"xor i64 {mixed}, {f.let(f'lshr i64 {mixed}, 32')}")
        return self._spread(mixed)

    def _spread(self, word: str) -> str:
        return self.f.let(f"lshr i64 {self.f.let(f'mul i64 {word}, {GOLDEN_RATIO}')}, {self.shift}")


def are_equal(f: Function, left: Sequence[str], right: Sequence[str]) -> str:
    difference = "0"
    for a, b in zip(left, right, strict=True):
        difference = f.let(f"or i32 {difference}, {f.let(f'xor i32 {a}, {b}')}")
    return f.let(f"icmp eq i32 {difference}, 0")


def are_zero(f: Function, cells: Sequence[str]) -> str:
    return are_equal(f, cells, ["0"] * len(cells))
