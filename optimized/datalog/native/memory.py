"""Flat memory that Python owns and machine code uses, within a limit."""

import ctypes
import mmap
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from twinrun.languages.outcome import LimitReached
from twinrun.optimized.datalog import limits
from twinrun.optimized.datalog.native.ir import Function, pointer

_MAPPED = 1 << 18
"""From this size on a block is mapped, so that it takes memory only where used, and gives it all back."""
_CAN_REMAP = sys.platform == "linux"
"""There a mapping grows without a copy, so that the old and the new never take memory together."""


@dataclass(frozen=True, slots=True)
class Sizes:
    fewest_slots: int
    batch: int
    """Derived rows are added so many at a time, so that their slots can be fetched ahead."""
    round: int
    """A round takes at most so many new rows of a relation, and the rest wait for later ones."""
    bits_per_row: int
    free_bits: int
    """A bitmap may take `bits_per_row` for each row that there is room for, and this much more."""
    trial: int
    """A projection may remember so many bindings before any repeats."""
    eager: bool = False
    """Take the paths that pay only on large inputs, wherever they apply."""


USUAL = Sizes(fewest_slots=1024, batch=512, round=8192, bits_per_row=64, free_bits=1 << 21, trial=1 << 17)
TINY = Sizes(fewest_slots=2, batch=2, round=2, bits_per_row=2, free_bits=0, trial=3, eager=True)


class Heap:
    def __init__(self, sizes: Sizes) -> None:
        self.sizes = sizes
        self.used = 0


class Block:
    """Zeroed bytes, which move only when they grow."""

    _charged = 0

    def __init__(self, heap: Heap, size: int) -> None:
        self._heap = heap
        self.bytes: bytearray | mmap.mmap = bytearray()
        self.grow(size)

    def grow(self, size: int) -> None:
        """Keeps the contents, perhaps at another address."""
        more = size - self._charged
        if self._heap.used + more > limits.MAX_NATIVE_BYTES:
            raise LimitReached("memory", f"the relations need more than {limits.MAX_NATIVE_BYTES >> 20} MB")
        try:
            if _CAN_REMAP and isinstance(self.bytes, mmap.mmap):
                self.bytes.resize(size)
            else:
                old, self.bytes = self.bytes, bytearray(size or 1) if size < _MAPPED else _mapping(size)
                self.bytes[: len(old)] = old
        except (OSError, MemoryError):
            raise LimitReached("memory", "the system has no more memory for the relations") from None
        self.address = ctypes.addressof(ctypes.c_char.from_buffer(self.bytes))
        self._charged = size
        self._heap.used += more

    def __del__(self) -> None:
        self._heap.used -= self._charged


def _mapping(size: int) -> mmap.mmap:
    mapping = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    # Random access to a large table is mostly misses of the address cache. Not every kernel can help.
    with suppress(AttributeError, OSError):
        mapping.madvise(mmap.MADV_HUGEPAGE)
    return mapping


def words(*names: str) -> Sequence[tuple[str, type[ctypes.c_int64]]]:
    return [(name, ctypes.c_int64) for name in names]


class Header(ctypes.Structure):
    """Words that both sides read and write. `owner` is the object to call when machine code needs Python."""

    _fields_ = words("owner")

    @property
    def pointer(self) -> str:
        return pointer(ctypes.addressof(self))

    @classmethod
    def at(cls, f: Function, header: str, field: str) -> str:
        offset = getattr(cls, field).offset
        if not header.startswith("%"):
            return f"getelementptr (i8, ptr {header}, i64 {offset})"
        return f.let(f"getelementptr i8, ptr {header}, i64 {offset}")

    @classmethod
    def get(cls, f: Function, header: str, field: str, kind: str = "i64") -> str:
        return f.load(kind, cls.at(f, header, field))

    @classmethod
    def call_owner(cls, f: Function, header: str) -> None:
        f.call_python(cls.get(f, header, "owner", "ptr"))
