"""`while` in machine code."""

from contextlib import suppress

from twinrun.optimized.lisp.native import continuations, convention
from twinrun.optimized.lisp.native.builder import NIL_VALUE, UNBOUND_VALUE, LeftForGood, NoLeaf, Path, phi
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Locals, Value
from twinrun.optimized.lisp.shapes import While

_MOST_PEELED = 250


def nested(lowering: Lowering, shape: While) -> Value:
    """A loop inside compiled code, which the interpreter has to run to its end after a fall-back."""
    builder = lowering.builder
    if builder.inlining:
        raise NoLeaf
    builder.steps.append(builder.step(continuations.after_passes(shape)))
    try:
        return lower(lowering, shape, NIL_VALUE)
    finally:
        builder.steps.pop()


def lower(lowering: Lowering, shape: While, last: Value) -> Value:
    """A short loop over variables in memory has its first pass written out before it.

    LLVM then knows that the loads and tests of that pass succeed, and drops them from the others.
    """
    builder = lowering.builder
    if not builder.optimize or shape in lowering.unpeeled:
        return _repeated(lowering, shape, last)
    entry = builder.jump(first := builder.label())
    lines, exits, expressions = len(builder.lines), len(builder.exits), lowering.expressions
    loops, barriers, accesses = builder.loops, builder.barriers, builder.accesses
    builder.take(
        entry._replace(block=first, frames=[frame.copy() for frame in entry.frames], point=None, known={})
    )
    ended, back = _one_pass(lowering, shape, last, second := builder.label())
    is_short = len(builder.lines) - lines < _MOST_PEELED and builder.loops == loops + 1
    if not (ended and back and is_short and builder.barriers == barriers and builder.accesses > accesses):
        del builder.lines[lines:], builder.exits[exits:]
        lowering.expressions = expressions
        lowering.unpeeled.add(shape)
        builder.take(entry._replace(block=first))
        return _repeated(lowering, shape, last)
    done = builder.label()
    builder.take(ended)
    arrivals = [(builder.jump(done), last)]
    builder.take(back[0]._replace(block=second))
    with suppress(LeftForGood):
        value = _repeated(lowering, shape, back[1])
        arrivals.append((builder.jump(done), value))
    return builder.join(done, arrivals)


def _repeated(lowering: Lowering, shape: While, last: Value) -> Value:
    """What enters as a number or a known closure is taken to stay so, until a pass shows otherwise."""
    builder = lowering.builder
    entry = builder.jump(header := builder.label())
    lines, exits, expressions = len(builder.lines), len(builder.exits), lowering.expressions
    while True:
        builder.start(header)
        phis = len(builder.lines)
        carried = [_carried(lowering, shape, level, frame) for level, frame in enumerate(entry.frames)]
        result = Value(builder.name())
        fuel = builder.fuel = builder.name()
        builder.frames, builder.point, builder.known = [frame.copy() for frame in carried], None, {}
        ended, back = _one_pass(lowering, shape, result, header)
        if not (back and _learn(lowering, shape, entry.frames, carried, back[0].frames)):
            break
        del builder.lines[lines:], builder.exits[exits:]
        lowering.expressions = expressions
    arrivals = [(entry, last), *([back] if back else [])]
    paths = [path for path, _ in arrivals]
    builder.lines[phis:phis] = [
        f"{fuel} = {phi('i64', paths, [path.fuel for path in paths])}",
        f"{result.text} = {phi('double', paths, [value.text for _, value in arrivals])}",
    ]
    for level, frame in enumerate(carried):
        for name, value in () if frame.home else frame.variables.items():
            texts = [path.frames[level].variables[name].text for path in paths]
            builder.lines.insert(phis, f"{value.text} = {phi('double', paths, texts)}")
    if ended is None:
        raise LeftForGood
    builder.take(ended)
    return result


def _carried(lowering: Lowering, shape: While, level: int, frame: Locals) -> Locals:
    """The frame at the start of any pass."""
    frame = frame.copy()
    for name, old in () if frame.home else frame.variables.items():
        is_steady = (shape, level, name) not in lowering.unsteady
        frame.variables[name] = Value(
            lowering.builder.name(),
            kind=old.kind if is_steady else None,
            is_number=is_steady and old.is_number and lowering.uses("unboxed-numbers"),
            may_be_unbound=old.may_be_unbound,
        )
    return frame


def _one_pass(
    lowering: Lowering, shape: While, last: Value, header: str
) -> tuple[Path | None, tuple[Path, Value] | None]:
    """The way out when the test fails, and the way back to the header, if machine code gets to them."""
    builder, ended = lowering.builder, None
    try:
        holds = lowering.truth(lowering.before(continuations.after_loop_test(shape), [last], shape.test))
        ended = builder.fork(holds if isinstance(holds, str) else str(holds).lower())
        builder.steps.append(builder.step(continuations.after_loop_body))
        try:
            convention.pay(builder, builder.step(continuations.run_nodes(shape.body)), lowering.is_limited)
            builder.loops += 1
            value = lowering.body(shape.body)
        finally:
            builder.steps.pop()
    except LeftForGood:
        return ended, None
    lowering.module.operations += 1
    return ended, (builder.jump(header), value)


def _learn(
    lowering: Lowering, shape: While, entry: list[Locals], before: list[Locals], after: list[Locals]
) -> bool:
    """Whether the pass makes a variable, or changes the type of one, which the next pass must know."""
    is_news = False
    for level, frame in enumerate(after):
        for name, value in frame.variables.items():
            if not (old := before[level].variables.get(name)):
                entry[level].variables[name] = UNBOUND_VALUE
            elif (old.is_number and not value.is_number) or (old.kind and old.kind is not value.kind):
                lowering.unsteady.add((shape, level, name))
            else:
                continue
            is_news = True
    return is_news
