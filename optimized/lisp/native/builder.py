"""Writes one LLVM function, and keeps track of where the interpreter would be.

Local variables are SSA values, so a point holds them as they were when it was taken. Until the next effect, a
failed guard can go back to the latest point, since what the interpreter then repeats cannot be observed.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from twinrun.optimized.lisp.native import helpers, runtime
from twinrun.optimized.lisp.native.points import Home, Locals, Point, Step, Value
from twinrun.optimized.lisp.words import NIL, UNBOUND, Word

FALL_BACK = "fall_back"
"""In optimized code, the block that returns once a call has been saved."""

Known = dict[tuple[int, str], Value]
"""What variables in memory hold, by name and frame."""


class LeftForGood(Exception):
    """Machine code never gets past this place."""


class NoLeaf(Exception):
    """The closure that is being inlined needs a point of its own, or is too long."""


class Path(NamedTuple):
    """The end of a block, with what is known there."""

    block: str
    frames: list[Locals]
    point: Point | None
    fuel: str
    known: Known
    untested: list[str]


def phi(kind: str, paths: list[Path], texts: list[str]) -> str:
    return f"phi {kind} " + ", ".join(
        [f"[{text}, %{path.block}]" for path, text in zip(paths, texts, strict=True)]
    )


def constant(word: Word) -> Value:
    return Value(runtime.literal(word), word, is_number=type(word) is float)


NIL_VALUE = constant(NIL)
UNBOUND_VALUE = Value(runtime.literal(UNBOUND), UNBOUND, may_be_unbound=True)


class Builder:
    def __init__(self, points: list[Point], optimize: bool) -> None:
        self.optimize = optimize
        self.outer: Home | None = None
        self.frames: list[Locals] = []
        self.known: Known = {}
        self.steps: list[Step] = []
        self.running: list[Any] = []
        self.point: Point | None = None
        """The latest point, unless there has been an effect since."""
        self.untested: list[str] = []
        """Results of arithmetic since that point, which are right only if they turn out finite."""
        self.fuel = "%fuel"
        self.depth = "%depth"
        """How many more calls may be under way."""
        self.block = "entry"
        self.lines: list[str] = []
        self.exits: list[str] = []
        self.names = 0
        self.inlining: list[Any] = []
        """The kinds of the closures whose bodies are being written in place of a call."""
        self.makes_calls = False
        self.loops = self.accesses = self.barriers = 0
        """Counts of loops, of uses of variables in memory, and of places after which memory is unknown."""
        self.points = points
        self._prologue: dict[str, str] = {}
        self._bits: dict[str, str] = {}
        self._rarely = f", {helpers.RARELY}" if optimize else ""

    def text(self, header: str) -> str:
        prologue = [f"{name} = {instruction}" for instruction, name in self._prologue.items()]
        return "\n".join([header + " {", "entry:", *prologue, *self.lines, *self.exits, "}"])

    def name(self) -> str:
        self.names += 1
        return f"%v{self.names}"

    def label(self) -> str:
        self.names += 1
        return f"b{self.names}"

    def emit(self, instruction: str) -> str:
        self.names += 1
        self.lines.append(f"%v{self.names} = {instruction}")
        return f"%v{self.names}"

    def once(self, instruction: str) -> str:
        """Emits at the start of the function what is the same throughout."""
        if instruction not in self._prologue:
            self._prologue[instruction] = self.name()
        return self._prologue[instruction]

    def start(self, label: str) -> None:
        self.lines.append(f"{label}:")
        self.block = label

    def place(self, index: int) -> str:
        """A pointer to a word of the state."""
        return self.once(f"getelementptr i64, ptr %state, i64 {index}")

    def bits(self, value: Value) -> str:
        if value.word is not None:
            return str(runtime.bits_of(value.word))
        return self._bits.get(value.text) or self.emit(f"bitcast double {value.text} to i64")

    def from_bits(self, bits: str, emit: Callable[[str], str] | None = None) -> Value:
        text = (emit or self.emit)(f"bitcast i64 {bits} to double")
        self._bits[text] = bits
        return Value(text)

    def step(self, finish: Callable[..., Any], held: Sequence[Value] = ()) -> Step:
        return Step(finish, tuple(held), len(self.frames), len(self.running))

    def here(self, *steps: Step) -> Point:
        """A point from which the interpreter does these steps, last first, and then the pending ones."""
        if self.inlining:
            raise NoLeaf
        self.settle()
        frames = [frame.copy() for frame in self.frames]
        return Point(self.outer, frames, (*self.steps, *steps), tuple(self.running), self.fuel)

    def ensure_point(self, finish: Callable[..., Any], held: Sequence[Value] = ()) -> None:
        if self.point is None:
            self.point = self.here(self.step(finish, held))

    def guard(self, condition: str, point: Point | None = None) -> None:
        """Falls back unless the condition holds."""
        on = self.label()
        self.lines.append(f"br i1 {condition}, label %{on}, label %{self._exit(point)}{self._rarely}")
        self.start(on)

    def settle(self) -> None:
        """Tests the untested results. Their sum is finite only if each of them is."""
        if self.untested:
            total = self.untested.pop()
            while self.untested:
                total = self.emit(f"fadd double {total}, {self.untested.pop()}")
            zero_if_finite = self.emit(f"fsub double {total}, {total}")
            self.guard(self.emit(f"fcmp ord double {zero_if_finite}, 0.0"))

    def effect(self, instruction: str) -> None:
        if self.inlining:
            raise NoLeaf
        self.settle()
        self.lines.append(instruction)
        self.point = None

    def leave(self) -> LeftForGood:
        self.lines.append(f"br label %{self._exit(None)}")
        self.untested = []
        return LeftForGood()

    def _exit(self, point: Point | None) -> str:
        point = point or self.point
        assert point
        if not point.label:
            point.label = self.label()
            words = [f", double {value.text}" for value in point.unknown()]
            save = helpers.address("save_rarely" if self.optimize else "save")
            call = f"call {'preserve_allcc ' * self.optimize}void {save}"
            call += f"(ptr %state, i64 {len(self.points)}, i64 {point.fuel}"
            self.points.append(point)
            self.exits.append(f"{point.label}:")
            for start in range(0, len(words) or 1, runtime.CHUNK):
                chunk = "".join(words[start : start + runtime.CHUNK])
                self.exits.append(f"{call}{chunk}) {helpers.ASIDE}")
                point.size += runtime.CHUNK + 2
            self.exits.append(f"br label %{FALL_BACK}" if self.optimize else f"ret i64 {runtime.FELL_BACK}")
        return point.label

    def fork(self, condition: str, likely: bool = False) -> Path:
        """Goes on where the condition holds, and gives the other way for `take`."""
        then, otherwise = self.label(), self.label()
        self.lines.append(f"br i1 {condition}, label %{then}, label %{otherwise}{self._rarely * likely}")
        self.start(then)
        return self.path()._replace(block=otherwise)

    def path(self) -> Path:
        frames = [frame.copy() for frame in self.frames]
        return Path(self.block, frames, self.point, self.fuel, self.known.copy(), self.untested.copy())

    def restore(self, path: Path) -> None:
        self.block, self.frames, self.point, self.fuel, self.known, self.untested = path

    def take(self, path: Path) -> None:
        self.lines.append(f"{path.block}:")
        self.restore(path)

    def jump(self, label: str) -> Path:
        self.settle()
        self.lines.append(f"br label %{label}")
        return Path(self.block, self.frames, self.point, self.fuel, self.known, [])

    def arrive(self, label: str, value: Value) -> tuple[Path, Value]:
        """Jumps to a `join` with a value, whose test may be able to wait until after it."""
        if value.text not in self.untested:
            return self.jump(label), value
        self.untested.remove(value.text)
        return self.jump(stop := self.label())._replace(block=stop, untested=[value.text]), value

    def join(self, label: str, arrivals: list[tuple[Path, Value]]) -> Value:
        """Starts the block to which these paths jumped, each with a value."""
        if not arrivals:
            raise LeftForGood
        paths, values = [path for path, _ in arrivals], [value for _, value in arrivals]
        has_point = all(path.point is paths[0].point for path in paths)
        waits = has_point and any(p.untested for p in paths) and all(value.is_number for value in values)
        for index, path in enumerate(paths):
            if path.untested:
                self.take(path._replace(untested=[]) if waits else path)
                paths[index] = self.jump(label)
        self.take(paths[0]._replace(block=label, untested=[]))
        if not has_point:
            self.point = None
        self.known = {
            key: value for key, value in self.known.items() if all(p.known.get(key) is value for p in paths)
        }
        for level, frame in enumerate(self.frames):
            versions = [path.frames[level].variables for path in paths]
            if versions.count(frame.variables) < len(versions):
                frame.variables = {
                    name: self._merged(
                        paths, [version.get(name, UNBOUND_VALUE) for version in versions], frame
                    )
                    for name in dict.fromkeys(name for version in versions for name in version)
                }
        self.fuel = self._phi("i64", paths, [path.fuel for path in paths])
        result = values[0] if len(values) == 1 else self._merged(paths, values)
        self.untested = [result.text] if waits else []
        return result

    def _merged(self, paths: list[Path], values: list[Value], frame: Locals | None = None) -> Value:
        may_be_unbound = any(value.may_be_unbound for value in values)
        if frame and frame.home:
            return UNBOUND_VALUE if may_be_unbound else NIL_VALUE
        text = self._phi("double", paths, [value.text for value in values])
        return Value(
            text,
            values[0].word if text == values[0].text else None,
            values[0].kind if all(value.kind is values[0].kind for value in values) else None,
            is_number=all(value.is_number for value in values),
            may_be_unbound=may_be_unbound,
        )

    def _phi(self, kind: str, paths: list[Path], texts: list[str]) -> str:
        return texts[0] if len(set(texts)) == 1 else self.emit(phi(kind, paths, texts))

    def learn_numbers(self, *values: Value) -> None:
        """After a guard that only numbers pass, or with one to come."""
        texts = {value.text for value in values if not value.is_number and value.word is None}
        tables: list[dict[Any, Value]] = (
            [*[frame.variables for frame in self.frames], self.known] if texts else []
        )
        for table in tables:
            for name, value in table.items():
                if value.text in texts:
                    table[name] = Value(value.text, is_number=True)
