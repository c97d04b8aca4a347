"""The memory through which Python and machine code talk, and the way in."""

import ctypes
import mmap
import struct
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

from twinrun.optimized.lisp.heap import CODE_FLAGS, Heap
from twinrun.optimized.lisp.words import PAIR, Word

RESULT, FREE, LIMIT, SAVED_END, FLAGS, FIRST_SLOT = range(6)
"""Places in the state, in words. Outer variables follow in slots, and then come the saved calls.

A function leaves its value in `RESULT` and returns the fuel that is left. If it falls back, it leaves the
fuel there and returns `FELL_BACK`.
"""
FELL_BACK = -1
MAX_SLOTS = 1 << 13
FIRST_SAVED = FIRST_SLOT + MAX_SLOTS
CHUNK = 8
"""How many words one call of `save` stores."""

_STACK_BYTES = 4 << 20
_THREAD_STACK_BYTES = 128 << 10
_ADDRESS = (1 << 64) - 1
_BITS, _DOUBLE = struct.Struct("Q"), struct.Struct("d")


def literal(word: Word) -> str:
    return f"0x{_BITS.unpack(_DOUBLE.pack(word))[0] if type(word) is float else word:016X}"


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
def _saver() -> Any:
    from twinrun.optimized.llvm.machine_code import Effort, MachineCode

    parameters = ", ".join(f"double %v{i}" for i in range(CHUNK))
    stores = "".join(
        f"  %p{i} = getelementptr double, ptr %end, i64 {i}\n  store double %v{i}, ptr %p{i}\n"
        for i in range(CHUNK)
    )
    source = f"""
define void @save(ptr %state, {parameters}) {{
  %place = getelementptr i64, ptr %state, i64 {SAVED_END}
  %end = load ptr, ptr %place
{stores}
  %after = getelementptr double, ptr %end, i64 {CHUNK}
  store ptr %after, ptr %place
  ret void
}}
"""
    return MachineCode(source, Effort.QUICK)


@cache
def save_function() -> str:
    """As an LLVM operand."""
    return f"inttoptr (i64 {_saver().address('save')} to ptr)"


def entry_function(address: int, arguments: int) -> Callable[..., int]:
    return _prototype(arguments)(address)


@cache
def _prototype(arguments: int) -> Callable[[int], Callable[..., int]]:
    common = (ctypes.c_void_p, ctypes.c_uint64, ctypes.c_int64, ctypes.c_int64)
    return ctypes.PYFUNCTYPE(ctypes.c_int64, *common, *[ctypes.c_double] * arguments)


class State:
    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self.stack_bytes = stack_bytes()
        # A saved call is smaller than the stack frame that is allowed for it.
        self._memory = mmap.mmap(-1, 8 * FIRST_SAVED + 2 * _STACK_BYTES, access=mmap.ACCESS_COPY)
        self._address = ctypes.addressof(ctypes.c_char.from_buffer(self._memory))
        with memoryview(self._memory) as memory:
            self._bits, self._signed, self._numbers = memory.cast("Q"), memory.cast("q"), memory.cast("d")
        # Both are biased, so that machine code adds a pair's word without taking off its tag.
        self._cells = (heap.address - PAIR) & _ADDRESS
        self._bits[FLAGS] = (heap.address + CODE_FLAGS - (PAIR >> 4)) & _ADDRESS

    def close(self) -> None:
        for view in (self._bits, self._signed, self._numbers):
            view.release()
        self._memory.close()

    def read(self, place: int) -> Word:
        number = self._numbers[place]
        return number if number == number else self._bits[place]

    def write(self, place: int, word: Word) -> None:
        (self._numbers if type(word) is float else self._bits)[place] = word

    def run(
        self, function: Callable[..., int], arguments: list[Word], fuel: int, depth: int
    ) -> tuple[Word | None, int]:
        """Gives the result or None, and the fuel that was spent: one more than there was, if it ran out."""
        bits, heap = self._bits, self._heap
        bits[FREE], bits[LIMIT] = PAIR + heap.free, PAIR + heap.limit
        bits[SAVED_END] = self._address + 8 * FIRST_SAVED
        doubles = [a if type(a) is float else _DOUBLE.unpack(_BITS.pack(a))[0] for a in arguments]
        left = function(self._address, self._cells, fuel, depth, *doubles)
        heap.free = bits[FREE] - PAIR
        if left == FELL_BACK:
            return None, fuel - self._signed[RESULT]
        return self.read(RESULT), fuel - left

    def saved(self) -> list[Word]:
        end = (self._bits[SAVED_END] - self._address) // 8
        both = zip(self._numbers[FIRST_SAVED:end].tolist(), self._bits[FIRST_SAVED:end].tolist(), strict=True)
        return [number if number == number else bits for number, bits in both]
