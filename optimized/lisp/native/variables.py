"""Variables in machine code: those of its own frames are registers, and outer ones are slots of the state."""

from twinrun.optimized.lisp.native import runtime
from twinrun.optimized.lisp.native.builder import Builder, constant
from twinrun.optimized.lisp.native.continuations import after_set_value, give_held
from twinrun.optimized.lisp.native.linking import Linker
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import TRUE, UNBOUND, is_operator


def local_frame(builder: Builder, name: int) -> dict[int, Value] | None:
    for frame in reversed(builder.frames):
        if name in frame:
            return frame
    return None


def read(builder: Builder, linker: Linker, name: int) -> Value:
    if (frame := local_frame(builder, name)) is None:
        return read_outer(builder, linker, builder.scope, name)
    _require_bound(builder, frame, name)
    return frame[name]


def read_outer(builder: Builder, linker: Linker, scope: int, name: int) -> Value:
    word = linker.peek(scope, name)
    if word is None:
        raise builder.leave()
    if name == word == TRUE:
        linker.assume_word(scope, name)
        return constant(TRUE)
    return load_slot(builder, linker.variable_slot(scope, name))


def load_slot(builder: Builder, slot: int) -> Value:
    if slot not in builder.slots:
        builder.slots[slot] = Value(
            builder.emit(f"load double, ptr {builder.place(runtime.FIRST_SLOT + slot)}")
        )
    return builder.slots[slot]


def assign(builder: Builder, linker: Linker, name: int, value: Value) -> None:
    if builder.point is None:
        builder.point = builder.here(builder.step(after_set_value(name)), builder.step(give_held, [value]))
    if (frame := local_frame(builder, name)) is not None:
        if frame is not builder.frames[-1]:
            _require_bound(builder, frame, name)
        frame[name] = value
    elif (old := linker.peek(builder.scope, name)) is None:
        if not builder.frames:
            raise builder.leave()
        builder.frames[-1][name] = value
    elif name == TRUE or is_operator(old):
        # These are the bindings that code is allowed to rely on.
        raise builder.leave()
    else:
        slot = linker.variable_slot(builder.scope, name, assigned=True)
        builder.lines.append(f"store double {value.text}, ptr {builder.place(runtime.FIRST_SLOT + slot)}")
        builder.slots[slot] = value
        builder.point = None


def _require_bound(builder: Builder, frame: dict[int, Value], name: int) -> None:
    if frame[name].may_be_unbound:
        builder.guard(builder.emit(f"icmp ne i64 {builder.bits(frame[name])}, {UNBOUND}"))
        frame[name] = Value(frame[name].text)
