"""A macro that has no effect gives an equal expansion each time, so one can be kept for each form.

The body is tried with the global frame under watch, and stopped before any effect. The expansion then holds
for as long as the globals that it read are unchanged, and the pairs that it could reach are not written to.

Only `setcar` and `setcdr` can tell a kept pair from a fresh one, and only once it has been handed out as
data. In a program that names them, an expansion that quotes its own pairs is not kept. Should one get out
all the same, `Replay` starts the program again without kept expansions.
"""

from collections.abc import Iterable
from pathlib import Path

from twinrun.languages.lisp import loading
from twinrun.languages.lisp.syntax import Case, Text, data
from twinrun.languages.lisp.syntax import Form as Syntax
from twinrun.languages.outcome import ProgramError, Stop
from twinrun.optimized.lisp.code import PARENT, Closure, Form, Frame, Template
from twinrun.optimized.lisp.machine import NEVER, Effect, Kept, Machine
from twinrun.optimized.lisp.structures import refuse_cycles
from twinrun.optimized.lisp.words import INITIAL_SYMBOLS, MACRO, NIL, PAIR, TRUE, UNBOUND, Word, is_pair

_WRITERS = ("setcar", "setcdr", "parse")
_QUOTE = INITIAL_SYMBOLS["quote"]
_MAX_FUEL = 2_000
_MAX_CELLS = 20_000


class Replay(Exception):
    """A pair of a kept expansion was about to become data, in a program that could write to it."""


def may_mutate(case: Case) -> bool:
    """Whether the program, or a file that it requires, names a writer or could read the name of one."""
    cases = [case]
    seen: set[Path] = set()
    for program in cases:
        # A `require` that a macro can take apart, or that has no literal path, might load anything.
        for form in program.forms:
            match form:
                case Syntax(("require", Text(name)), None):
                    try:
                        if (path := loading.find_required(name, program.source)) not in seen:
                            seen.add(path)
                            cases.append(loading.read_required(path))
                    except ProgramError:
                        return True
                case _ if any(type(d) is str and (d in _WRITERS or d == "require") for d in data([form])):
                    return True
    return False


def kept_expansion(machine: Machine, form: Form, template: Template) -> Kept | None:
    """What the macro would give now, if its own frames hid no global."""
    if not machine.keeps_expansions or machine.on_trial or template.is_impure:
        return None
    kept, variables = machine.expansions.get((form.word, template)), machine.globals
    if kept and kept.epoch == machine.code.epoch:
        for name, value in kept.ingredients.items():
            # Identity also tells 0 from -0.
            if variables.get(name, UNBOUND) is not value:
                break
        else:
            machine.context.fire("macro-caching")
            return kept
    try:
        kept = machine.expansions[form.word, template] = _Trial(machine).run(form, template)
    except Effect:
        template.is_impure = True
        return None
    except Stop:
        return None
    return kept


class _Trial:
    """One run of a macro's body. Meanwhile it encloses the emptied global frame, and answers for it."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._globals = dict(machine.globals)
        self._ingredients: Frame = {}
        self._old: set[int] = set()
        """The cells that the body could reach."""

    def __contains__(self, name: int) -> bool:
        if name != PARENT and name not in self._ingredients:
            self._ingredients[name] = value = self._globals.get(name, UNBOUND)
            self._old |= self._reachable([value])
        return name in self._globals

    def __getitem__(self, name: int) -> Word:
        return self._globals[name]

    def __setitem__(self, name: int, value: Word) -> None:
        raise Effect

    def run(self, form: Form, template: Template) -> Kept:
        machine, variables = self._machine, self._machine.globals
        self._old = self._reachable([form.word, *template.source])
        self.__contains__(TRUE)
        before = (machine.fuel, machine.depth, machine.hot_call, machine.hot_loop)
        roots = len(machine.stack)
        machine.stack += (self._globals, list(template.source))
        machine.fuel, machine.depth, machine.hot_call, machine.hot_loop = _MAX_FUEL, 0, NEVER, NEVER
        machine.on_trial = True
        variables.clear()
        variables.update({PARENT: self, TRUE: self._globals[TRUE]})
        try:
            frame = machine.bind_list(Closure(NIL, template, variables), machine.heap.cdr(form.word))
            machine.count_object()
            machine.stack.append(frame)
            expansion = NIL
            for node in machine.analysed(template).body:
                expansion = node.run(frame)
            cost = _MAX_FUEL - machine.fuel
        except Stop:
            template.is_impure = machine.fuel < 0
            raise
        finally:
            variables.clear()
            variables.update(self._globals)
            machine.fuel, machine.depth, machine.hot_call, machine.hot_loop = before
            machine.on_trial = False
            del machine.stack[roots:]
        fresh = self._reachable([expansion])
        if machine.may_mutate:
            self._protect(expansion, fresh)
        return Kept(expansion, cost, self._ingredients, machine.code.epoch)

    def _protect(self, expansion: Word, fresh: set[int]) -> None:
        machine, heap = self._machine, self._machine.heap
        refuse_cycles(heap, expansion)
        for cell in fresh:
            if heap.car(cell) == _QUOTE and is_pair(rest := heap.cdr(cell)) and heap.car(rest) in fresh:
                raise Effect
        machine.code.flag(list(self._old))
        machine.kept_cells.update(dict.fromkeys(fresh))

    def _reachable(self, words: Iterable[Word]) -> set[int]:
        """The pairs that are not known yet. A closure with frames of its own has state out of sight."""
        machine, heap = self._machine, self._machine.heap
        cells: set[int] = set()
        pending = list(words)
        while pending:
            if type(word := pending.pop()) is float or word < MACRO or word in cells or word in self._old:
                continue
            if word >= PAIR:
                cells.add(word)
                pending += (heap.car(word), heap.cdr(word))
            elif (closure := machine.closure(word)).frame is machine.globals:
                pending += closure.template.source
            else:
                raise Effect
            if len(cells) > _MAX_CELLS:
                raise Effect
        return cells
