"""The state of a module and of a function while they are lowered to LLVM, and the way into an expression."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from twinrun.optimized.lisp.code import Form, Node
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.native import continuations, helpers
from twinrun.optimized.lisp.native.builder import NIL_VALUE, Builder, NoLeaf, constant
from twinrun.optimized.lisp.native.continuations import run_nodes
from twinrun.optimized.lisp.native.linking import Function, Linker
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import NIL, is_pair, is_symbol

INLINED_LINES = 400
"""An optimized module gets its own copy of a function that is no longer than this, for LLVM to inline."""
_MAX_EXPRESSIONS = 2_000
"""What lies beyond this many in one function falls back, and is compiled apart if it is hot."""
_MAX_NESTING = 200


class Module:
    """What the functions that are compiled together share."""

    def __init__(self, machine: Machine, linker: Linker, optimize: bool) -> None:
        self.machine, self.linker, self.optimize = machine, linker, optimize
        self.operations = 0
        self.expressions = 0
        self.functions: list[Function] = []
        self.exported: set[Function] = set()
        self.definitions: dict[str, str] = {}
        """Of the helpers that it includes."""
        self.callees: set[Function] = set()
        """Those of other modules."""
        self._regions: dict[int, int] = {}

    @property
    def is_full(self) -> bool:
        """Further callees are then left to be compiled when they are called."""
        return self.expressions > _MAX_EXPRESSIONS

    def function(self, function: Function) -> str:
        if function not in self.functions:
            compiled = self.linker.functions.get(function)
            if compiled and not (self.optimize and compiled.lines <= INLINED_LINES):
                self.callees.add(function)
                return f"inttoptr (i64 {compiled.address} to ptr)"
            self.functions.append(function)
        return f"@f{self.functions.index(function)}"

    def helper(self, name: str) -> str:
        if self.optimize and (definition := self.definitions.get(name) or helpers.inlined(name)):
            self.definitions[name] = definition
            return f"@{name}"
        return helpers.address(name)

    def region(self, name: int) -> str:
        """Tells LLVM that variables of different names, and pairs under the name nil, never overlap."""
        return (
            f", !tbaa !{2 * self._regions.setdefault(name, len(self._regions) + 1)}" if self.optimize else ""
        )

    def metadata(self) -> list[str]:
        regions = [
            f'!{2 * n - 1} = !{{!"{n}", !0, i64 0}}\n!{2 * n} = !{{!{2 * n - 1}, !{2 * n - 1}, i64 0}}'
            for n in self._regions.values()
        ]
        return ['!0 = !{!"heap"}', *regions] if regions else []


class Lowering:
    """One attempt at one function."""

    def __init__(
        self,
        module: Module,
        builder: Builder,
        lower_form: Callable[[Lowering, Form], Value],
        read: Callable[[Lowering, int], Value],
    ) -> None:
        self.module, self.builder, self._lower_form, self._read = module, builder, lower_form, read
        self.machine, self.linker = module.machine, module.linker
        self.is_limited = module.machine.context.fuel is not None
        """Without a limit, fuel is tested only where that lets Python hear signals."""
        self.conditions: dict[str, str] = {}
        """For the result of a comparison, the `i1` that says whether it is true."""
        self.expressions = 0
        self.most_expressions = _MAX_EXPRESSIONS
        self.is_void = False
        """Whether it has learnt that a frame must be laid out otherwise, and so has to be repeated."""
        self.unpeeled: set[Any] = set()
        self.unsteady: set[tuple[Any, int, int]] = set()
        """The loop, frame and name of each variable that a pass may leave holding another type."""

    def uses(self, switch: str) -> bool:
        if enabled := self.machine.context.enabled(switch):
            self.machine.context.fire(switch)
        return enabled

    def require(self, switch: str) -> None:
        self.module.operations += 1
        if not self.uses(switch):
            raise self.builder.leave()

    def expression(self, node: Node) -> Value:
        builder = self.builder
        if node.word is not None and not is_pair(node.word) and not is_symbol(node.word):
            return constant(node.word)
        if builder.point is None:
            builder.point = builder.here(builder.step(run_nodes([node])))
        self.expressions += 1
        if self.expressions > self.most_expressions or len(builder.running) > _MAX_NESTING:
            raise NoLeaf if builder.inlining else builder.leave()
        if node.word is None:
            raise builder.leave()
        if is_symbol(node.word):
            return self._read(self, node.word)
        form = self.machine.code.form(node)
        builder.running.append(form)
        try:
            return self._lower_form(self, form)
        finally:
            builder.running.pop()

    def before(self, finish: continuations.Finish, held: Sequence[Value], node: Node) -> Value:
        """An expression whose value the interpreter would hand to `finish`."""
        self.builder.steps.append(self.builder.step(finish, held))
        try:
            return self.expression(node)
        finally:
            self.builder.steps.pop()

    def body(self, nodes: Sequence[Node]) -> Value:
        for index, node in enumerate(nodes[:-1]):
            self.before(run_nodes(nodes, index + 1), (), node)
        return self.expression(nodes[-1]) if nodes else NIL_VALUE

    def truth(self, value: Value) -> str | bool:
        if value.word is not None or value.is_number:
            return bool(value.word != NIL)
        return self.conditions.get(value.text) or self.builder.emit(
            f"icmp ne i64 {self.builder.bits(value)}, {NIL}"
        )
