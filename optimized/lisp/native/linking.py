"""What compiled code assumes about the globals, and where its functions are.

A global that stands at the head of a form is taken to keep its value. The interpreter reports every write to
a global that compiled code uses. One that breaks an assumption drops all code, and that name is not relied on
again. Machine code falls back before it makes such a write, so what holds at its entry holds throughout.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from twinrun.optimized.lisp.captures import Kind, Layout
from twinrun.optimized.lisp.code import IGNORED, Template
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.native.points import Point
from twinrun.optimized.lisp.native.runtime import APPLY, FIRST_SLOT, MAX_SLOTS, State
from twinrun.optimized.lisp.shapes import Let, While
from twinrun.optimized.lisp.words import NIL, UNBOUND, Word

if TYPE_CHECKING:
    from twinrun.optimized.llvm.machine_code import MachineCode


class Body(NamedTuple):
    """A closure is compiled once for each set of parameters that its calls bind."""

    kind: Kind
    parameters: tuple[int, ...]


class Loop(NamedTuple):
    """The frames around it that no closure sees are passed in as values, and handed back at its end."""

    shape: While
    layout: Layout | None
    private: tuple[tuple[int, ...], ...]
    """The names of each, outermost first."""


class Adapter(NamedTuple):
    """An entry of the table that has to bind its arguments first, or that is a builtin's."""

    callee: Kind | int
    column: int


Function: TypeAlias = Body | Loop | Adapter


def entry_for(machine: Machine, callee: Kind | int, column: int) -> Function:
    if isinstance(callee, Kind) and column != APPLY:
        template = machine.analysed(callee.template)
        names = template.names[:column]
        if len({*names, IGNORED}) == column + 1 and (template.rest == NIL or column < len(template.names)):
            return Body(callee, tuple(names))
    return Adapter(callee, column)


class Compiled(NamedTuple):
    address: int
    lines: int


class Unit(NamedTuple):
    """A compiled module."""

    code: "MachineCode"
    functions: dict[Function, Compiled]
    callees: set[Function]
    points: list[Point]


@dataclass
class Escape:
    """What has been learnt about the frames of one `let` or closure."""

    position: int | None = None
    """Before this binding, they move to the heap."""
    names: dict[int, None] = field(default_factory=dict)
    """All that they may come to have."""


class Linker:
    def __init__(self, machine: Machine, state: State) -> None:
        self._machine, self._state = machine, state
        self.escapes: dict[Let | Template | While, Escape] = {}
        self.varying: set[int] = set()
        """Globals that have been assigned, and so are not relied on."""
        self._slots: dict[int, int] = {}
        self.entries: list[int] = []
        """The places of the table that are filled in."""
        self.made_inside: set[tuple[Layout, int]] = set()
        """Names that a closure makes as locals, although the frames of this layout have a place for them."""
        self.not_leaves: set[Kind] = set()
        self.wrong_guesses = 0
        self.drop()

    def drop(self) -> None:
        self.functions: dict[Function, Compiled] = {}
        self.points: list[Point] = []
        self._units: list[Unit] = []
        self.pinned: list[Word] = []
        self.most_saved = 0
        """The most words that one point saves."""
        self._assumed: set[int] = set()
        self._assigned: dict[int, int] = {}
        self._epoch = self._machine.code.epoch
        self._machine.captures.is_stale = False
        self._clear_table()

    def is_capturing(self, loop: While) -> bool:
        """Whether it is known to make closures, so that no frame around it can be private."""
        return loop in self.escapes and self.escapes[loop].position is not None

    def add(self, unit: Unit) -> None:
        self._units.append(unit)
        self.functions |= unit.functions
        self.most_saved = max([self.most_saved, *[point.size for point in unit.points]])

    def drop_guess(self, point: Point) -> None:
        """Drops the module that fell back at this point, and those that call into it."""
        if point.unbound:
            self.made_inside.add(point.unbound)
        else:
            self.wrong_guesses += 1
        units, self._units, self.functions = self._units, [], {}
        dropped: set[Function] = set()
        for unit in units:
            if any(other is point for other in unit.points) or not dropped.isdisjoint(unit.callees):
                dropped.update(unit.functions)
            else:
                self.add(unit)
        self._clear_table()

    def _clear_table(self) -> None:
        while self.entries:
            self._state.write(self.entries.pop(), 0)

    @property
    def is_stale(self) -> bool:
        return self._epoch != self._machine.code.epoch or self._machine.captures.is_stale

    def assigned(self, name: int, value: Word) -> None:
        """By the interpreter."""
        if name in self._slots:
            self._state.write(self._slots[name], value)
        if name in self._assumed:
            self._epoch = -1
            if name in self._machine.globals:
                self.varying.add(name)

    def assume(self, name: int) -> bool:
        """Relies on the global's staying as it is, or absent, unless it is known not to."""
        if name not in self.varying:
            self._assumed.add(name)
            self._machine.watched.add(name)
        return name not in self.varying

    def slot(self, name: int) -> int | None:
        """Where machine code has the global. None if there are too many."""
        if name not in self._slots and len(self._slots) < MAX_SLOTS:
            self._slots[name] = FIRST_SLOT + len(self._slots)
            self._state.write(self._slots[name], self._machine.globals.get(name, UNBOUND))
            self._machine.watched.add(name)
        return self._slots.get(name)

    def may_assign(self, name: int) -> bool:
        """For machine code, to a global that has a slot."""
        if name not in self._assumed:
            self.varying.add(name)
            self._assigned[name] = self._slots[name]
        return name not in self._assumed

    def copy_back(self) -> None:
        variables, read = self._machine.globals, self._state.read
        for name, slot in self._assigned.items():
            if (value := read(slot)) != UNBOUND:
                variables[name] = value
