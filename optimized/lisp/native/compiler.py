"""Compiles a closure or a loop, with all the closures that it calls, into one LLVM module."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from twinrun.optimized.lisp.code import Closure, Frame
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.native import loops, runtime
from twinrun.optimized.lisp.native.builder import Builder, LeftForGood
from twinrun.optimized.lisp.native.continuations import after_call, run_nodes
from twinrun.optimized.lisp.native.forms import lower_form
from twinrun.optimized.lisp.native.linking import ENTRY, FIRST_CALLEE, Linker, Links
from twinrun.optimized.lisp.native.lowering import Lowering, Module
from twinrun.optimized.lisp.native.points import Point, Value
from twinrun.optimized.lisp.native.recursion_inlining import unrolled
from twinrun.optimized.lisp.shapes import While
from twinrun.optimized.llvm.machine_code import Effort, MachineCode

_INSTRUCTIONS_PER_SLICE = 1 << 30
_COMMON = "ptr %cells, i64 %fuel, i64 %depth"

_machine_code = lru_cache(maxsize=64)(MachineCode)
"""Small functions often come out as the same text, since that names no binding."""


@dataclass
class Unit:
    code: MachineCode
    function: Callable[..., int]
    parameters: tuple[int, ...]
    links: Links
    points: list[Point]
    epoch: int
    uses: set[str]
    """The switches that it makes use of."""
    frame_bytes: int
    """At most, for one call."""
    slice: int
    """Fuel for some tenths of a second. Machine code then falls back, which lets Python handle signals."""


class Compiler:
    def __init__(
        self, machine: Machine, frame: Frame, root: Closure | While, parameters: tuple[int, ...]
    ) -> None:
        self.machine, self._root = machine, root
        self.module = Module(machine, Linker(machine, frame, root if isinstance(root, Closure) else None))
        self._parameters = parameters
        self._points: list[Point] = []
        self._texts: list[str] = []
        self._longest = 1

    def lower(self) -> list[str]:
        if isinstance(self._root, Closure):
            self.module.function(FIRST_CALLEE, self._parameters)
        else:
            self.module.function(ENTRY, None)
        for scope, parameters in self.module.functions:
            self._lower_function(scope, parameters)
        return self._texts

    def _lower_function(self, scope: int, parameters: tuple[int, ...] | None) -> None:
        builder = Builder(scope, self._points)
        lowering = Lowering(self.module, builder, lower_form)
        arguments = [Value(f"%a{index}") for index in range(1 if parameters is None else len(parameters))]
        with suppress(LeftForGood):
            if parameters is None:
                assert isinstance(self._root, While)
                result = loops.lower(lowering, self._root, arguments[0])
            else:
                template = self.machine.template(self.module.linker.closures[scope])
                builder.frames.append(dict(zip(parameters, arguments, strict=True)))
                builder.steps.append(builder.step(after_call))
                builder.running.append(template)
                builder.pay(True, builder.step(run_nodes(template.body)))
                result = lowering.body(template.body)
            builder.lines += (f"store double {result.text}, ptr %state", f"ret i64 {builder.fuel}")
        linkage = "internal " if self._texts else ""
        state = f"ptr noalias writable dereferenceable({8 * runtime.FIRST_SAVED}) align 8 %state"
        passed = "".join(f", double {argument.text}" for argument in arguments)
        header = f"define {linkage}i64 @f{len(self._texts)}({state}, {_COMMON}{passed}) nounwind"
        self._texts.append(builder.text(header))
        self._longest = max(self._longest, len(builder.lines))

    def compile(self, optimize: bool) -> Unit | None:
        """None if machine code would have nothing to do."""
        texts = self.lower()
        if not self.module.operations:
            return None
        copies = 0
        if optimize and self.machine.context.enabled("recursion-inlining"):
            unrollings = [unrolled(text, f"@f{index}") for index, text in enumerate(texts)]
            texts = [text for text, _ in unrollings]
            if copies := max([count for _, count in unrollings]):
                self.module.uses.add("recursion-inlining")
        code = _machine_code("\n".join(texts), Effort.FULL if optimize else Effort.QUICK)
        count = len(self._parameters) if isinstance(self._root, Closure) else 1
        saved = max([len(point.unknown()) for point in self._points], default=0)
        # Unoptimized code may give every value a place of its own on the stack.
        spilled = saved * (2 + copies) if optimize else saved + 2 * self._longest
        return Unit(
            code,
            runtime.entry_function(code.address("f0"), count),
            self._parameters,
            self.module.linker.links,
            self._points,
            self.machine.code.epoch,
            self.module.uses,
            frame_bytes=96 + 16 * copies + 8 * spilled,
            slice=_INSTRUCTIONS_PER_SLICE // self._longest,
        )
