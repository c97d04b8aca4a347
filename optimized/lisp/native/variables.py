"""Variables in machine code.

Those of its own frames are registers, unless a closure captures the frame. Captured ones are in cells, and
globals in slots of the state. Where a frame may or may not have a variable yet, the code looks, as the
interpreter would.
"""

from collections.abc import Iterator
from typing import NamedTuple

from twinrun.optimized.lisp.captures import Layout
from twinrun.optimized.lisp.native import pairs
from twinrun.optimized.lisp.native.builder import NIL_VALUE, Builder, constant
from twinrun.optimized.lisp.native.continuations import set_held
from twinrun.optimized.lisp.native.linking import Escape
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Locals, Value
from twinrun.optimized.lisp.words import NIL, STEP, TRUE, UNBOUND

_GLOBAL = "global"


class _Place(NamedTuple):
    pointer: str
    is_sure: bool


def local_frame(builder: Builder, name: int) -> Locals | None:
    for frame in reversed(builder.frames):
        if name in frame.variables:
            return frame
    return None


def holders(layout: Layout | None, name: int) -> Iterator[tuple[int, Layout]]:
    """The layouts that have the name, each with its distance, up to one that is sure to."""
    distance = 0
    while layout:
        if name in layout.places:
            yield distance, layout
            if layout.places[name] <= layout.sure:
                return
        else:
            layout.missed.add(name)
        layout, distance = layout.parent, distance + 1


def is_global(builder: Builder, name: int) -> bool:
    if local_frame(builder, name):
        return False
    return not builder.outer or not any(holders(builder.outer.layout, name))


def read(lowering: Lowering, name: int) -> Value:
    builder = lowering.builder
    if frame := local_frame(builder, name):
        _require_bound(lowering, frame, name)
        if not frame.home:
            return frame.variables[name]
        key = (name, frame.home.frame.text)
        return builder.known.get(key) or _load(
            lowering, key, _Place(_own_pointer(builder, frame, name), True)
        )
    if is_global(builder, name):
        return read_global(lowering, name)
    return builder.known.get(_outer_key(builder, name)) or _load(
        lowering, _outer_key(builder, name), _outer_place(lowering, name)
    )


def read_global(lowering: Lowering, name: int) -> Value:
    if name == TRUE == lowering.machine.globals[TRUE] and lowering.linker.assume(TRUE):
        return constant(TRUE)
    key = (name, _GLOBAL)
    return lowering.builder.known.get(key) or _load(lowering, key, _global_place(lowering, name))


def assign(lowering: Lowering, name: int, value: Value) -> None:
    builder, linker = lowering.builder, lowering.linker
    builder.ensure_point(set_held(name), [value])
    if frame := local_frame(builder, name):
        if frame is not builder.frames[-1]:
            _require_bound(lowering, frame, name)
        elif frame.variables[name].may_be_unbound:
            _require_absent(lowering, name)
        bind(lowering, frame, name, value)
    elif not is_global(builder, name):
        _assign_captured(lowering, name, value)
    elif name not in lowering.machine.globals and builder.frames and linker.assume(name):
        bind(lowering, builder.frames[-1], name, value)
    else:
        _store(lowering, (name, _GLOBAL), _global_place(lowering, name, assigned=True), value)


def _assign_captured(lowering: Lowering, name: int, value: Value) -> None:
    """If the outer frames get the variable only later, this `set` makes a local, as a fall-back shows."""
    builder, linker = lowering.builder, lowering.linker
    assert builder.outer
    place, site = _outer_place(lowering, name, assigned=True), (builder.outer.layout, name)
    if not place.is_sure and builder.frames and name not in lowering.machine.globals:
        if site not in linker.made_inside:
            point = builder.here(builder.step(set_held(name), [value]))
            point.is_guess, point.unbound = True, site
            builder.guard(_holds(lowering, place, name, "ne"), point)
            place = place._replace(is_sure=True)
        elif linker.assume(name):
            _require_absent(lowering, name)
            bind(lowering, builder.frames[-1], name, value)
            return
    _store(lowering, _outer_key(builder, name), place, value)


def _require_absent(lowering: Lowering, name: int) -> None:
    """From the frames around the function."""
    builder = lowering.builder
    if builder.outer and any(holders(builder.outer.layout, name)):
        builder.guard(_holds(lowering, _outer_place(lowering, name, assigned=True), name, "eq"))


def _holds(lowering: Lowering, place: _Place, name: int, comparison: str) -> str:
    """Compares what a place holds with `UNBOUND`."""
    word = lowering.builder.emit(f"load i64, ptr {place.pointer}{lowering.module.region(name)}")
    return lowering.builder.emit(f"icmp {comparison} i64 {word}, {UNBOUND}")


def bind(lowering: Lowering, frame: Locals, name: int, value: Value) -> None:
    if name not in frame.variables:
        lowering.linker.escapes.setdefault(frame.site, Escape()).names[name] = None
    if not frame.home:
        frame.variables[name] = value
        return
    frame.variables[name] = NIL_VALUE
    if frame.home.layout.places.get(name, UNBOUND) > frame.home.layout.adjacent:
        lowering.is_void = True
    place = _Place(_own_pointer(lowering.builder, frame, name), True)
    _store(lowering, (name, frame.home.frame.text), place, value)


def _load(lowering: Lowering, key: tuple[int, str], place: _Place) -> Value:
    builder = lowering.builder
    builder.accesses += 1
    value = Value(builder.emit(f"load double, ptr {place.pointer}{lowering.module.region(key[0])}"))
    if not place.is_sure:
        builder.guard(builder.emit(f"icmp ne i64 {builder.bits(value)}, {UNBOUND}"))
    builder.known[key] = value
    return value


def _store(lowering: Lowering, key: tuple[int, str], place: _Place, value: Value) -> None:
    builder = lowering.builder
    if not place.is_sure and key not in builder.known:
        _load(lowering, key, place)
    builder.effect(f"store double {value.text}, ptr {place.pointer}{lowering.module.region(key[0])}")
    builder.known = {other: old for other, old in builder.known.items() if other[0] != key[0]}
    builder.known[key] = value


def _require_bound(lowering: Lowering, frame: Locals, name: int) -> None:
    builder = lowering.builder
    if not (value := frame.variables[name]).may_be_unbound:
        return
    if frame.home:
        _load(lowering, (name, frame.home.frame.text), _Place(_own_pointer(builder, frame, name), False))
        frame.variables[name] = NIL_VALUE
    else:
        builder.guard(builder.emit(f"icmp ne i64 {builder.bits(value)}, {UNBOUND}"))
        frame.variables[name] = Value(value.text)


def _own_pointer(builder: Builder, frame: Locals, name: int) -> str:
    assert frame.home
    cell = pairs.address(builder.emit, builder.bits(frame.home.frame))
    return pairs.at(builder.emit, cell, STEP * frame.home.layout.places.get(name, 0))


def _global_place(lowering: Lowering, name: int, assigned: bool = False) -> _Place:
    if (slot := lowering.linker.slot(name)) is None or (assigned and not lowering.linker.may_assign(name)):
        raise lowering.builder.leave()
    return _Place(lowering.builder.place(slot), name in lowering.machine.globals)


def _outer_place(lowering: Lowering, name: int, assigned: bool = False) -> _Place:
    builder = lowering.builder
    assert builder.outer
    places = [
        _Place(_captured_pointer(lowering, distance, layout, name), layout.places[name] <= layout.sure)
        for distance, layout in holders(builder.outer.layout, name)
    ]
    # Any other case falls back, if no frame turns out to have the variable.
    if not places[-1].is_sure and name in lowering.machine.globals and not assigned:
        places.append(_global_place(lowering, name))
    pointer, is_sure = places.pop()
    for nearer in reversed(places):
        has_it = _holds(lowering, nearer, name, "ne")
        pointer = builder.emit(f"select i1 {has_it}, ptr {nearer.pointer}, ptr {pointer}")
    return _Place(pointer, is_sure)


def _outer_key(builder: Builder, name: int) -> tuple[int, str]:
    assert builder.outer
    return name, f"from {builder.outer.frame.text}"


def _captured_pointer(lowering: Lowering, distance: int, layout: Layout, name: int) -> str:
    """Only the interpreter changes the links of a frame, so the way to a variable is found once."""
    builder, links = lowering.builder, lowering.module.region(NIL)
    assert builder.outer
    emit = builder.emit if builder.inlining else builder.once
    cell = pairs.address(emit, builder.bits(builder.outer.frame))
    for _ in range(distance):
        cell = pairs.address(emit, emit(f"load i64, ptr {cell}{links}"))
    cell = pairs.at(emit, cell, STEP * min(layout.places[name], layout.adjacent))
    for _ in range(layout.places[name] - layout.adjacent):
        cell = pairs.address(emit, emit(f"load i64, ptr {pairs.at(emit, cell, 8)}{links}"))
    return cell
