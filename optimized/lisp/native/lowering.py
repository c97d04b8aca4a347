"""The state of a module and of a function while they are lowered to LLVM, and the way into an expression."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from twinrun.optimized.lisp.code import Form, Node
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.native import continuations, variables
from twinrun.optimized.lisp.native.builder import NIL_VALUE, Builder, constant
from twinrun.optimized.lisp.native.continuations import run_nodes
from twinrun.optimized.lisp.native.linking import Linker
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import (
    NIL,
    is_pair,
    is_symbol,
)

_MAX_EXPRESSIONS = 2_000
"""What lies beyond this many falls back, and is compiled apart if it is hot. It keeps within `MAX_SLOTS`."""
_MAX_NESTING = 200


class Module:
    """What the functions that are compiled together share."""

    def __init__(self, machine: Machine, linker: Linker) -> None:
        self.machine, self.linker = machine, linker
        self.uses: set[str] = set()
        self.operations = 0
        self.functions: list[tuple[int, tuple[int, ...] | None]] = []
        """The scope and the bound parameters of each, which a loop does not have."""
        self._expressions = 0

    def has_room(self) -> bool:
        self._expressions += 1
        return self._expressions <= _MAX_EXPRESSIONS

    def function(self, scope: int, parameters: tuple[int, ...] | None) -> str:
        """A closure is compiled once for each set of parameters that its calls bind."""
        if (scope, parameters) not in self.functions:
            self.functions.append((scope, parameters))
        return f"@f{self.functions.index((scope, parameters))}"


class Lowering:
    """One function's worth."""

    def __init__(
        self, module: Module, builder: Builder, lower_form: Callable[[Lowering, Form], Value]
    ) -> None:
        self.module, self.builder, self._lower_form = module, builder, lower_form
        self.machine, self.linker = module.machine, module.linker
        self.conditions: dict[str, str] = {}
        """For the result of a comparison, the `i1` that says whether it is true."""

    def expression(self, node: Node) -> Value:
        builder = self.builder
        if node.word is not None and not is_pair(node.word) and not is_symbol(node.word):
            return constant(node.word)
        if builder.point is None:
            builder.point = builder.here(builder.step(run_nodes([node])))
        if node.word is None or not self.module.has_room() or len(builder.running) > _MAX_NESTING:
            raise builder.leave()
        if is_symbol(node.word):
            return variables.read(builder, self.linker, node.word)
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
