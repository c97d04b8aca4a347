"""From forms to LLVM. Whatever is not covered becomes a fall-back at the place where it would run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from twinrun.languages.outcome import Stop
from twinrun.optimized.lisp.code import IGNORED, Form, Node
from twinrun.optimized.lisp.macro_caching import is_template
from twinrun.optimized.lisp.macros import keep_expansion
from twinrun.optimized.lisp.native import calls, continuations, loops, variables
from twinrun.optimized.lisp.native.builder import NIL_VALUE, Builder, LeftForGood, Path, constant
from twinrun.optimized.lisp.native.continuations import after_call, run_nodes
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.running import EXPANSION
from twinrun.optimized.lisp.shapes import Cond, Let, Quote, Set, While, shape_of
from twinrun.optimized.lisp.words import (
    BUILTIN,
    MACRO,
    NIL,
    PRIMITIVE_NAMES,
    is_operator,
    is_pair,
    is_symbol,
)

if TYPE_CHECKING:
    from twinrun.optimized.lisp.native.compiler import Compiler

_MAX_NESTING = 200


class Lowering:
    """One function's worth."""

    def __init__(self, compiler: Compiler, builder: Builder) -> None:
        self.compiler, self.builder = compiler, builder
        self.machine, self.linker = compiler.machine, compiler.linker
        self.conditions: dict[str, str] = {}
        """For the result of a comparison, the `i1` that says whether it is true."""

    def expression(self, node: Node) -> Value:
        builder = self.builder
        if node.word is not None and not is_pair(node.word) and not is_symbol(node.word):
            return constant(node.word)
        if builder.point is None:
            builder.point = builder.here(builder.step(run_nodes([node])))
        if node.word is None or not self.compiler.has_room() or len(builder.running) > _MAX_NESTING:
            raise builder.leave()
        if is_symbol(node.word):
            return variables.read(builder, self.linker, node.word)
        form = self.machine.code.form(node)
        builder.running.append(form)
        try:
            return self._form(form)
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

    def _form(self, form: Form) -> Value:
        head = self._head(form)
        if head.word in PRIMITIVE_NAMES and head.word < BUILTIN:
            return self._special_form(form, head.word)
        if head.callee is not None and self.linker.closures[head.callee].template.is_macro:
            return self._macro_use(form, head.callee)
        return calls.lower(self, form, head)

    def _head(self, form: Form) -> Value:
        builder, name = self.builder, form.head.word
        if not is_symbol(name) or variables.local_frame(builder, name) is not None:
            head = self.before(continuations.dispatch(form), (), form.head)
            if builder.point is None:
                builder.point = builder.here(
                    builder.step(continuations.dispatch(form)),
                    builder.step(continuations.give_held, [head]),
                )
            return head
        word: Any = self.linker.peek(builder.scope, name)
        if not is_operator(word):
            raise builder.leave()
        if word >= MACRO:
            return Value("", callee=self.linker.assume_callee(builder.scope, name))
        self.linker.assume_word(builder.scope, name)
        return constant(word)

    def _special_form(self, form: Form, special: int) -> Value:
        builder = self.builder
        match shape := shape_of(self.machine.code, form, special):
            case Quote(word):
                return constant(word)
            case Node():
                return self.expression(shape)
            case Set(name, node):
                value = self.before(continuations.after_set_value(name), (), node)
                variables.assign(builder, self.linker, name, value)
                return NIL_VALUE
            case While():
                return loops.nested(self, shape)
            case Let() | Cond():
                builder.running.append(shape)
                try:
                    return self._let(shape) if isinstance(shape, Let) else self._cond(shape)
                finally:
                    builder.running.pop()
        raise builder.leave()

    def _let(self, let: Let) -> Value:
        builder = self.builder
        builder.frames.append({})
        for index, (name, node) in enumerate(let.bindings):
            value = self.before(continuations.after_binding(let, index), (), node)
            if name != IGNORED:
                builder.frames[-1][name] = value
        value = self.body(let.body)
        builder.frames.pop()
        return value

    def _cond(self, cond: Cond) -> Value:
        builder = self.builder
        done = builder.label()
        arrivals: list[tuple[Path, Value]] = []

        def arrive(body: Sequence[Node]) -> None:
            try:
                value = self.body(body)
            except LeftForGood:
                return
            arrivals.append((builder.jump(done), value))

        for index, (test, body) in enumerate(cond.clauses):
            try:
                holds = self.truth(self.before(continuations.after_clause_test(cond, index), (), test))
            except LeftForGood:
                break
            if holds is True:
                arrive(body)
                break
            if holds is not False:
                otherwise = builder.fork(holds)
                arrive(body)
                builder.take(otherwise)
        else:
            arrive(())
        return builder.join(done, arrivals)

    def _macro_use(self, form: Form, scope: int) -> Value:
        builder, macro = self.builder, self.linker.closures[scope]
        if not is_template(self.machine, macro) or (expansion := self._expansion(form, scope)) is None:
            raise builder.leave()
        self.machine.context.fire("macro-caching")
        for name in macro.template.ingredients:
            self.linker.assume_word(scope, name)
        depth = builder.depth
        builder.steps.append(builder.step(after_call))
        builder.running.append(EXPANSION)
        try:
            builder.pay(True, builder.step(run_nodes([expansion])))
            return self.expression(expansion)
        finally:
            builder.depth = depth
            builder.running.pop()
            builder.steps.pop()

    def _expansion(self, form: Form, scope: int) -> Node | None:
        """A use that has not run yet is expanded now. If that fails, the interpreter will find out why."""
        machine, macro = self.machine, self.linker.closures[scope]
        if (word := machine.expansions.get((form.word, macro.template))) is None:
            fuel, depth, roots = machine.fuel, machine.depth, len(machine.stack)
            try:
                word = keep_expansion(machine, form, macro)
            except Stop:
                machine.fuel, machine.depth = fuel, depth
                del machine.stack[roots:]
                return None
        return machine.code.node(word)
