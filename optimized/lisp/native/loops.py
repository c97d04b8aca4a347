"""`while` in machine code."""

from twinrun.optimized.lisp.native import continuations
from twinrun.optimized.lisp.native.builder import NIL_VALUE, UNBOUND_VALUE, LeftForGood, Path, phi
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Locals, Value
from twinrun.optimized.lisp.shapes import While


def nested(lowering: Lowering, shape: While) -> Value:
    """A loop inside compiled code, which the interpreter has to run to its end after a fall-back."""
    builder = lowering.builder
    builder.steps.append(builder.step(continuations.after_passes(shape)))
    try:
        return lower(lowering, shape, NIL_VALUE)
    finally:
        builder.steps.pop()


def lower(lowering: Lowering, shape: While, last: Value) -> Value:
    """A variable that enters as a number is taken to stay one, until a pass shows otherwise."""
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
        *[
            f"{value.text} = {phi('double', paths, [path.frames[level].variables[name].text for path in paths])}"
            for level, frame in enumerate(carried)
            for name, value in frame.variables.items()
            if not frame.home
        ],
    ]
    if ended is None:
        raise LeftForGood
    builder.take(ended)
    return result


def _carried(lowering: Lowering, shape: While, level: int, frame: Locals) -> Locals:
    """The frame at the start of any pass."""
    frame = frame.copy()
    for name, old in () if frame.home else frame.variables.items():
        is_number = old.is_number and (shape, level, name) not in lowering.not_numbers
        frame.variables[name] = Value(
            lowering.builder.name(),
            is_number=is_number and lowering.uses("unboxed-numbers"),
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
            builder.pay(builder.step(continuations.run_nodes(shape.body)))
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
            if name not in before[level].variables:
                entry[level].variables[name] = UNBOUND_VALUE
            elif before[level].variables[name].is_number and not value.is_number:
                lowering.not_numbers.add((shape, level, name))
            else:
                continue
            is_news = True
    return is_news
