"""Writes one LLVM function, and keeps track of where the interpreter would be.

Local variables are SSA values, so a point holds them as they were when it was taken. Until the next effect, a
failed guard can go back to the latest point, since what the interpreter then repeats cannot be observed.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from twinrun.optimized.lisp.native import runtime
from twinrun.optimized.lisp.native.points import Point, Step, Value
from twinrun.optimized.lisp.words import NIL, UNBOUND, Word

Frames = list[dict[int, Value]]


class LeftForGood(Exception):
    """Machine code never gets past this place."""


class Path(NamedTuple):
    """The end of a block, with what is known there."""

    block: str
    frames: Frames
    point: Point | None
    fuel: str


class _FiniteGuard(NamedTuple):
    number: str
    block: str
    start: int
    last_line: str
    point: Point | None


def phi(kind: str, paths: list[Path], texts: list[str]) -> str:
    return f"phi {kind} " + ", ".join(
        [f"[{text}, %{path.block}]" for path, text in zip(paths, texts, strict=True)]
    )


def constant(word: Word) -> Value:
    return Value(runtime.literal(word), word, is_number=type(word) is float)


NIL_VALUE = constant(NIL)
UNBOUND_VALUE = Value(runtime.literal(UNBOUND), UNBOUND, may_be_unbound=True)


class Builder:
    def __init__(self, scope: int, points: list[Point]) -> None:
        self.scope = scope
        self.frames: Frames = []
        self.slots: dict[int, Value] = {}
        """What outer variables are known to hold, since the last call or meeting of paths."""
        self.steps: list[Step] = []
        self.running: list[Any] = []
        self.point: Point | None = None
        """The latest point, unless there has been an effect since."""
        self.fuel = "%fuel"
        self.depth = "%depth"
        """How many more calls may be under way."""
        self.block = "entry"
        self.lines: list[str] = []
        self.names = 0
        self._points = points
        self._finite_guard: _FiniteGuard | None = None
        self._places: dict[int, str] = {runtime.RESULT: "%state"}
        self._prologue: list[str] = []
        self.exits: list[str] = []

    def text(self, header: str) -> str:
        return "\n".join([header + " {", "entry:", *self._prologue, *self.lines, *self.exits, "}"])

    def name(self) -> str:
        self.names += 1
        return f"%v{self.names}"

    def label(self) -> str:
        self.names += 1
        return f"b{self.names}"

    def emit(self, instruction: str) -> str:
        self.lines.append(f"{(name := self.name())} = {instruction}")
        return name

    def start(self, label: str) -> None:
        self.lines.append(f"{label}:")
        self.block = label

    def place(self, index: int) -> str:
        """A pointer to a word of the state."""
        if index not in self._places:
            self._places[index] = f"%s{index}"
            self._prologue.append(f"%s{index} = getelementptr i64, ptr %state, i64 {index}")
        return self._places[index]

    def bits(self, value: Value) -> str:
        return (
            str(value.word) if type(value.word) is int else self.emit(f"bitcast double {value.text} to i64")
        )

    def step(self, finish: Callable[..., Any], held: Sequence[Value] = ()) -> Step:
        return Step(finish, tuple(held), len(self.frames), len(self.running))

    def here(self, *steps: Step) -> Point:
        """A point from which the interpreter does these steps, last first, and then the pending ones."""
        return Point(self.scope, self._copied_frames(), (*self.steps, *steps), tuple(self.running), self.fuel)

    def guard(self, condition: str, point: Point | None = None) -> None:
        """Falls back unless the condition holds."""
        self.lines.append(f"br i1 {condition}, label %{(on := self.label())}, label %{self._exit(point)}")
        self.start(on)

    def guard_finite(self, number: str) -> None:
        block, start = self.block, len(self.lines)
        zero_if_finite = self.emit(f"fsub double {number}, {number}")
        self.guard(self.emit(f"fcmp ord double {zero_if_finite}, 0.0"))
        self._finite_guard = _FiniteGuard(number, block, start, self.lines[-1], self.point)

    def withdraw_finite_guard(self, values: list[Value]) -> None:
        """If the last thing written is such a guard on one of these, and goes to the latest point."""
        last = self._finite_guard
        is_last = last is not None and last.last_line == self.lines[-1] and last.point is self.point
        if last and is_last and last.number in [value.text for value in values]:
            del self.lines[last.start :]
            self.block = last.block

    def leave(self) -> LeftForGood:
        self.lines.append(f"br label %{self._exit(None)}")
        return LeftForGood()

    def _exit(self, point: Point | None) -> str:
        point = point or self.point
        assert point
        if not point.label:
            point.label = self.label()
            words = [f"{len(self._points)}.0", *[value.text for value in point.unknown()]]
            words += ["poison"] * (-len(words) % runtime.CHUNK)
            self._points.append(point)
            self.exits.append(f"{point.label}:")
            if point.fuel:
                self.exits.append(f"store i64 {point.fuel}, ptr %state")
            for start in range(0, len(words), runtime.CHUNK):
                chunk = ", double ".join(words[start : start + runtime.CHUNK])
                self.exits.append(
                    f"call void {runtime.save_function()}(ptr %state, double {chunk}) cold nounwind"
                )
            self.exits.append(f"ret i64 {runtime.FELL_BACK}")
        return point.label

    def fork(self, condition: str) -> Path:
        """Goes on where the condition holds, and gives the other way for `take`."""
        then, otherwise = self.label(), self.label()
        self.lines.append(f"br i1 {condition}, label %{then}, label %{otherwise}")
        self.start(then)
        return Path(otherwise, self._copied_frames(), self.point, self.fuel)

    def take(self, path: Path) -> None:
        self.start(path.block)
        self.slots = {}
        self.frames, self.point, self.fuel = path.frames, path.point, path.fuel

    def jump(self, label: str) -> Path:
        self.lines.append(f"br label %{label}")
        return Path(self.block, self.frames, self.point, self.fuel)

    def join(self, label: str, arrivals: list[tuple[Path, Value]]) -> Value:
        """Starts the block to which these paths jumped, each with a value."""
        if not arrivals:
            raise LeftForGood
        self.start(label)
        self.slots = {}
        paths = [path for path, _ in arrivals]
        self.point = paths[0].point if all(path.point is paths[0].point for path in paths) else None
        self.frames = [
            {
                name: self._merged(paths, [frame.get(name, UNBOUND_VALUE) for frame in versions])
                for name in dict.fromkeys(name for frame in versions for name in frame)
            }
            for versions in zip(*[path.frames for path in paths], strict=True)
        ]
        self.fuel = self._phi("i64", paths, [path.fuel for path in paths])
        return self._merged(paths, [value for _, value in arrivals])

    def _merged(self, paths: list[Path], values: list[Value]) -> Value:
        text = self._phi("double", paths, [value.text for value in values])
        return Value(
            text,
            values[0].word if text == values[0].text else None,
            is_number=all(value.is_number for value in values),
            may_be_unbound=any(value.may_be_unbound for value in values),
        )

    def _phi(self, kind: str, paths: list[Path], texts: list[str]) -> str:
        return texts[0] if len(set(texts)) == 1 else self.emit(phi(kind, paths, texts))

    def _copied_frames(self) -> Frames:
        return [dict(frame) for frame in self.frames]

    def pay(self, descending: bool, then: Step) -> None:
        """Spends a unit of fuel, and falls back with the debt if that or the depth has run out."""
        self.fuel = self.emit(f"sub nsw i64 {self.fuel}, 1")
        self.point = self.here(then)
        self.guard(self.emit(f"icmp sge i64 {self.fuel}, 0"))
        if descending:
            self.depth = self.emit(f"sub nsw i64 {self.depth}, 1")
            self.guard(self.emit(f"icmp sge i64 {self.depth}, 0"))

    def learn_numbers(self, *values: Value) -> None:
        """After a guard that only numbers pass."""
        texts = {value.text for value in values if not value.is_number}
        for frame in [*self.frames, self.slots] if texts else ():
            for name, value in frame.items():
                if value.text in texts:
                    frame[name] = Value(value.text, value.word, is_number=True)
