"""Writing a function in LLVM's text form. Cells are `i32`, and counts and offsets `i64`."""

import ctypes
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from twinrun.optimized.llvm.machine_code import Effort, MachineCode

_PRELUDE = """
declare void @llvm.prefetch.p0(ptr, i32, i32, i32)
declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)
declare i64 @llvm.smin.i64(i64, i64)
declare i16 @llvm.cttz.i16(i16, i1)
declare i320 @llvm.ctlz.i320(i320, i1)
declare i32 @memcmp(ptr, ptr, i64)
declare ptr @memmem(ptr, i64, ptr, i64)
"""


class Function:
    """A function that returns 1, or 0 after an exception in Python, which its callers pass on at once.

    Values that change live in stack slots, which LLVM turns into registers.
    """

    def __init__(self, name: str, parameters: str = "") -> None:
        self.name = name
        self._header = f"define i64 @{name}({parameters}) nounwind {{"
        self._slots: list[str] = []
        self._lines: list[str] = []
        self._names = 0

    def text(self) -> str:
        return "\n".join([self._header, *self._slots, *self._lines, "ret i64 1", "failed:", "ret i64 0", "}"])

    def do(self, instruction: str) -> None:
        self._lines.append(instruction)

    def let(self, instruction: str) -> str:
        self._lines.append(f"%{(name := self.label())} = {instruction}")
        return f"%{name}"

    def slot(self, kind: str, value: object = None) -> str:
        self._slots.append(f"%{(name := self.label())} = alloca {kind}")
        if value is not None:
            self.store(kind, value, f"%{name}")
        return f"%{name}"

    def load(self, kind: str, address: str) -> str:
        return self.let(f"load {kind}, ptr {address}")

    def store(self, kind: str, value: object, address: str) -> None:
        self.do(f"store {kind} {value}, ptr {address}")

    def increase(self, address: str, amount: object = 1) -> str:
        """Adds to the count at the address, and gives the sum."""
        self.store("i64", total := self.let(f"add i64 {self.load('i64', address)}, {amount}"), address)
        return total

    def row(self, rows: str, width: int, index: object) -> str:
        return self.let(f"getelementptr [{width} x i32], ptr {rows}, i64 {index}")

    def cell(self, row: str, column: int) -> str:
        return self.row(row, 1, column) if column else row

    def byte(self, address: str, offset: object) -> str:
        return self.let(f"getelementptr i8, ptr {address}, i64 {offset}")

    def unsigned(self, cell: str) -> str:
        return self.let(f"zext i32 {cell} to i64")

    def prefetch(self, address: str) -> None:
        self.do(f"call void @llvm.prefetch.p0(ptr {address}, i32 1, i32 3, i32 1)")

    def read(self, row: str, columns: Sequence[int]) -> list[str]:
        return [self.load("i32", self.cell(row, column)) for column in columns]

    def write(self, row: str, cells: Sequence[str], first: int = 0) -> None:
        for column, cell in enumerate(cells, first):
            self.store("i32", cell, self.cell(row, column))

    def copy(self, target: str, source: str, size: str) -> None:
        self.do(f"call void @llvm.memcpy.p0.p0.i64(ptr {target}, ptr {source}, i64 {size}, i1 false)")

    def label(self) -> str:
        self._names += 1
        return f"n{self._names}"

    def begin(self, label: str) -> None:
        """Starts a block. The one before must have ended in a jump."""
        self.do(f"{label}:")

    def jump(self, label: str) -> None:
        self.do(f"br label %{label}")

    def enter(self, label: str) -> None:
        self.jump(label)
        self.begin(label)

    def require(self, condition: str, otherwise: str) -> None:
        self.do(f"br i1 {condition}, label %{(following := self.label())}, label %{otherwise}")
        self.begin(following)

    @contextmanager
    def when(self, condition: str, then: str | None = None) -> Iterator[None]:
        """Code that runs under a condition, and then goes on, or else to the label `then`."""
        self.require(condition, after := self.label())
        yield
        self.jump(then or after)
        self.begin(after)

    def loop(self, start: object, stop: str, done: str) -> tuple[str, str]:
        """Opens a loop, and gives its index and the label that goes on to the next."""
        counter, following, test = self.slot("i64", start), self.label(), self.label()
        self.jump(test)
        self.begin(following)
        self.increase(counter)
        self.enter(test)
        index = self.load("i64", counter)
        self.require(self.let(f"icmp slt i64 {index}, {stop}"), done)
        return index, following

    @contextmanager
    def each(self, count: str) -> Iterator[tuple[str, str]]:
        index, following = self.loop(0, count, done := self.label())
        yield index, following
        self.jump(following)
        self.begin(done)

    def give(self, result: str) -> None:
        self.do(f"ret i64 {result}")
        self.begin(self.label())

    def call(self, function: str, arguments: str = "") -> str:
        result = self.let(f"call i64 {function}({arguments})")
        self.require(self.let(f"icmp ne i64 {result}, 0"), "failed")
        return result

    def call_python(self, owner: str) -> None:
        """Calls the Python object, without arguments. Handlers of signals run then too."""
        result = self.let(f"call ptr {_python('PyObject_CallNoArgs')}(ptr {owner})")
        self.require(self.let(f"icmp ne ptr {result}, null"), "failed")
        self.do(f"call void {_python('Py_DecRef')}(ptr {result})")


def pointer(address: int) -> str:
    return f"inttoptr (i64 {address} to ptr)"


def _python(function: str) -> str:
    return pointer(ctypes.cast(getattr(ctypes.pythonapi, function), ctypes.c_void_p).value or 0)


def assemble(functions: Sequence[Function], effort: Effort = Effort.TIDY) -> MachineCode:
    return MachineCode("\n".join([_PRELUDE, *[function.text() for function in functions]]), effort)


class Kernel:
    """One compiled function of addresses and counts, for both Python and other machine code to call."""

    def __init__(self, function: Function, parameters: int) -> None:
        code = assemble([function])
        self.pointer = pointer(code.address(function.name))
        self.run = code.function(function.name, ctypes.c_int64, *[ctypes.c_int64] * parameters)
