"""The memory through which Python and machine code talk, and the way in."""

import ctypes
import mmap
import struct
import threading
from collections.abc import Callable
from enum import IntEnum
from functools import cache

from twinrun.languages.lisp.limits import MAX_DEPTH
from twinrun.optimized.lisp.captures import MAX_ROWS
from twinrun.optimized.lisp.heap import Heap
from twinrun.optimized.lisp.words import PAIR, TYPE_NAMES, Word

RESULT, FREE, LIMIT, END, RESERVE, SAVED_END, STACK_LIMIT, STACK_TOP, HOST, REQUEST = range(10)
"""Places in the state, in words.

A function leaves its value in `RESULT` and returns the fuel that is left of its slice, or `FELL_BACK`. More
fuel waits in `RESERVE`. A request to the `HOST` has two arguments, and is answered in `RESULT`.
"""
FELL_BACK = -1 << 63
SLICE = 1 << 18
"""Fuel for some tenths of a second at the most, after which Python gets to handle signals."""
TYPES = REQUEST + 3
"""The symbols that `type` gives."""
FIRST_SLOT = TYPES + len(TYPE_NAMES)
"""The global variables that compiled code uses."""
MAX_SLOTS = 1 << 13
TABLE = FIRST_SLOT + MAX_SLOTS
"""The entries of functions: a row for each builtin and kind of closure, and a column for each count."""
COLUMNS = 16
APPLY = COLUMNS - 1
"""The column of the entry that takes a list."""
FIRST_SAVED = TABLE + MAX_ROWS * COLUMNS
"""Where calls are saved as they fall back, and where a loop finds its variables."""
CHUNK = 8
"""How many values one call of `save` stores, after the number of a point and the fuel."""
USUAL_SAVED = 400
"""With no more words than this saved at any point, there is room to save the deepest recursion."""

_ADAPTERS = 2 * (CHUNK + 2)
"""What the adapters between two calls save, at most."""
_SAVED_WORDS = (MAX_DEPTH + 2) * (USUAL_SAVED + _ADAPTERS)
_STACK_BYTES = 4 << 20
_THREAD_STACK_BYTES = 128 << 10
_BITS, _DOUBLE = struct.Struct("Q"), struct.Struct("d")


class Request(IntEnum):
    COLLECT = 1
    LINK = 2
    PRINT = 3


def bits_of(word: Word) -> int:
    bits: int = _BITS.unpack(_DOUBLE.pack(word))[0] if type(word) is float else word
    return bits


def literal(word: Word) -> str:
    return f"0x{bits_of(word):016X}"


def deepest(saved: int) -> int:
    """How many calls there is room to save, each with so many words."""
    return _SAVED_WORDS // (max(saved, USUAL_SAVED) + _ADAPTERS) - 2


def stack_bytes() -> int:
    """How much of the C stack machine code may take: at most half of it."""
    if threading.current_thread() is not threading.main_thread():
        return _THREAD_STACK_BYTES
    try:
        import resource
    except ImportError:
        return _THREAD_STACK_BYTES
    size = resource.getrlimit(resource.RLIMIT_STACK)[0]
    return _STACK_BYTES if size == resource.RLIM_INFINITY else min(_STACK_BYTES, size // 2)


@cache
def _prototype(arguments: int) -> Callable[[int], Callable[..., int]]:
    common = (ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_uint64)
    return ctypes.PYFUNCTYPE(ctypes.c_int64, *common, *[ctypes.c_double] * arguments)


class State:
    def __init__(
        self, heap: Heap, stack_pointer: Callable[[], int], serve: Callable[[int, Word, Word], int]
    ) -> None:
        self._heap, self._stack_pointer, self._serve = heap, stack_pointer, serve
        self._stack_bytes = stack_bytes()
        self._stack_base = 0
        self._memory = mmap.mmap(-1, 8 * (FIRST_SAVED + _SAVED_WORDS), access=mmap.ACCESS_COPY)
        self._address = ctypes.addressof(ctypes.c_char.from_buffer(self._memory))
        with memoryview(self._memory) as memory:
            self._bits, self._signed, self._numbers = memory.cast("Q"), memory.cast("q"), memory.cast("d")
        self._host = self._answer
        self._bits[HOST] = id(self._host)
        for place, name in enumerate(TYPE_NAMES, TYPES):
            self._bits[place] = heap.symbol(name)

    def close(self) -> None:
        for view in (self._bits, self._signed, self._numbers):
            view.release()
        self._memory.close()
        del self._host, self._serve

    def read(self, place: int) -> Word:
        number = self._numbers[place]
        return number if number == number else self._bits[place]

    def write(self, place: int, word: Word) -> None:
        (self._numbers if type(word) is float else self._bits)[place] = word

    def stack(self) -> tuple[int, int]:
        return (self._bits[STACK_TOP], self._stack_base) if self._stack_base else (0, 0)

    def run(
        self, address: int, subject: int, arguments: list[Word], fuel: int, depth: int
    ) -> tuple[Word | None, int]:
        """Gives the result or None, and the fuel that was spent: one more than there was, if it ran out."""
        bits, heap = self._bits, self._heap
        portion = min(SLICE, fuel)
        self._lend_heap()
        bits[RESERVE], bits[SAVED_END] = fuel - portion, self._address + 8 * FIRST_SAVED
        doubles = [a if type(a) is float else _DOUBLE.unpack(_BITS.pack(a))[0] for a in arguments]
        self._stack_base = self._stack_pointer()
        bits[STACK_LIMIT] = self._stack_base - self._stack_bytes
        # Machine code adds the lower half of a word, which is odd.
        left = _prototype(len(doubles))(address)(
            self._address, heap.address - 1, portion, depth, subject, *doubles
        )
        self._stack_base = 0
        heap.free, heap.limit = bits[FREE] - PAIR, bits[LIMIT] - PAIR
        if left == FELL_BACK:
            return None, fuel - bits[RESERVE] - self._signed[FIRST_SAVED + 1]
        return self.read(RESULT), fuel - bits[RESERVE] - left

    def saved(self) -> list[Word]:
        end = (self._bits[SAVED_END] - self._address) // 8
        both = zip(self._numbers[FIRST_SAVED:end].tolist(), self._bits[FIRST_SAVED:end].tolist(), strict=True)
        return [number if number == number else bits for number, bits in both]

    def _lend_heap(self) -> None:
        bits, heap = self._bits, self._heap
        bits[FREE], bits[LIMIT] = PAIR + heap.free, PAIR + heap.limit
        bits[END] = 0 if heap.is_overdrawn else heap.end

    def _answer(self) -> None:
        """If this raises, the answer stays 0. Machine code falls back, and `run` raises in turn."""
        bits, heap = self._bits, self._heap
        heap.free, heap.limit = bits[FREE] - PAIR, bits[LIMIT] - PAIR
        answer = self._serve(bits[REQUEST], bits[REQUEST + 1], bits[REQUEST + 2])
        self._lend_heap()
        bits[RESULT] = answer
