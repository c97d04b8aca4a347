"""Compiles a function, with the closures that it calls and makes, into one LLVM module."""

from contextlib import suppress
from functools import lru_cache
from itertools import count

from twinrun.optimized.lisp.captures import Layout
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.native import adapters, closures, convention, loops, pairs, runtime, variables
from twinrun.optimized.lisp.native.builder import Builder, LeftForGood
from twinrun.optimized.lisp.native.continuations import after_call, after_last_pass, run_nodes
from twinrun.optimized.lisp.native.forms import lower_form
from twinrun.optimized.lisp.native.linking import Adapter, Body, Compiled, Function, Linker, Loop, Unit
from twinrun.optimized.lisp.native.lowering import INLINED_LINES, Lowering, Module
from twinrun.optimized.lisp.native.points import Home, Locals, Value
from twinrun.optimized.lisp.native.recursion_inlining import STACK_TEST, unrolled
from twinrun.optimized.lisp.words import NIL
from twinrun.optimized.llvm.machine_code import Effort, MachineCode

_machine_code = lru_cache(maxsize=64)(MachineCode)
"""Small functions often come out as the same text, since that names no binding."""


def compile_function(machine: Machine, linker: Linker, root: Function, optimize: bool) -> bool:
    """Adds it to the linker's functions, unless it is a loop with nothing to do, or with the wrong frames."""
    module = Module(machine, linker, optimize)
    module.functions.append(root)
    module.exported.add(root)
    texts, exported = [], {}
    first_point = len(linker.points)
    for index, function in enumerate(module.functions):
        if not (text := _lowered(module, function, f"@f{index}")):
            return False
        if optimize and machine.context.enabled("recursion-inlining"):
            text, copies = unrolled(text, f"@f{index}")
            if copies:
                machine.context.fire("recursion-inlining")
        lines = text.count("\n")
        if not optimize or function in module.exported or lines > INLINED_LINES:
            exported[function] = (f"f{index}", lines)
        else:
            text = convention.without_results(text.replace("define", "define internal", 1))
        texts.append(text)
    if not module.operations and type(root) is Loop:
        return False
    source = "\n".join([*texts, *module.definitions.values(), *module.metadata()])
    code = _machine_code(source, Effort.FULL if optimize else Effort.QUICK)
    functions = {function: Compiled(code.address(name), size) for function, (name, size) in exported.items()}
    linker.add(Unit(code, functions, module.callees, linker.points[first_point:]))
    return True


def _arguments(function: Function) -> list[Value]:
    if isinstance(function, Body):
        size = len(function.parameters)
    elif isinstance(function, Loop):
        size = 0
    else:
        size = 1 if function.column == runtime.APPLY else function.column
    return [Value(f"%a{index}") for index in range(size)]


def _lowered(module: Module, function: Function, name: str) -> str | None:
    points = module.linker.points
    first_point, arguments = len(points), _arguments(function)
    while True:
        builder = Builder(points, module.optimize)
        lowering = Lowering(module, builder, lower_form, variables.read)
        result = None
        with suppress(LeftForGood):
            match function:
                case Body():
                    result = _body(lowering, function, arguments)
                case Loop():
                    result = _loop(lowering, function)
                case Adapter():
                    result = adapters.lower(lowering, function, arguments)
        if not lowering.is_void:
            module.expressions += lowering.expressions
            return convention.definition(builder, name, arguments, result)
        del points[first_point:]
        if type(function) is Loop and function.private and module.linker.is_capturing(function.shape):
            return None


def _enclose(builder: Builder, frame: str, layout: Layout | None) -> None:
    builder.outer = Home(builder.from_bits(frame, builder.once), layout) if layout else None


def _loop(lowering: Lowering, loop: Loop) -> Value:
    builder = lowering.builder
    # They are read at once, since a fall-back writes over them.
    values = (
        Value(builder.once(f"load volatile double, ptr {builder.place(at)}"))
        for at in count(runtime.FIRST_SAVED)
    )
    last = next(values)
    _enclose(builder, "%self", loop.layout)
    builder.frames += [Locals(loop.shape, {name: next(values) for name in names}) for names in loop.private]
    result = loops.lower(lowering, loop.shape, last)
    if loop.private:
        builder.point = builder.here(builder.step(after_last_pass, [result]))
        builder.point.is_end = True
        raise builder.leave()
    return result


def _body(lowering: Lowering, function: Body, arguments: list[Value]) -> Value:
    builder, layout = lowering.builder, function.kind.layout
    template = lowering.machine.analysed(function.kind.template)
    if layout:
        second = pairs.at(builder.once, pairs.address(builder.once, "%self"), 8)
        _enclose(builder, builder.once(f"load i64, ptr {second}{lowering.module.region(NIL)}"), layout)
    builder.frames.append(Locals(template, dict(zip(function.parameters, arguments, strict=True))))
    builder.steps.append(builder.step(after_call))
    builder.running.append(template)
    payment = convention.pay(builder, builder.step(run_nodes(template.body)), lowering.is_limited)
    builder.depth = builder.emit("sub nsw i64 %depth, 1")
    has_depth = builder.emit(f"icmp sge i64 {builder.depth}, 0")
    test = len(builder.lines)
    builder.lines.append(f"%may_call = and i1 {has_depth}, {has_depth}")
    builder.guard("%may_call")
    try:
        if closures.is_due(lowering):
            closures.move(lowering)
        return lowering.body(template.body)
    finally:
        if builder.makes_calls:
            floor = builder.once(f"load ptr, ptr {builder.place(runtime.STACK_LIMIT)}")
            builder.lines[test] = (
                f"%has_stack = {STACK_TEST} {builder.once('alloca i8')}, {floor}\n"
                f"%may_call = and i1 {has_depth}, %has_stack"
            )
        elif not lowering.is_limited:
            builder.lines[payment] = f"{builder.lines[payment].split()[0]} = and i1 true, true"
