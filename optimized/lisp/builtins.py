"""The builtin functions in full, with their errors. Faster paths come here when they cannot go on."""

import operator
from collections.abc import Callable
from typing import Any

from twinrun.languages.lisp import errors, loading
from twinrun.optimized.lisp import structures
from twinrun.optimized.lisp.code import improper
from twinrun.optimized.lisp.machine import Effect, Machine
from twinrun.optimized.lisp.programs import run_program
from twinrun.optimized.lisp.running import current_position, is_running
from twinrun.optimized.lisp.words import (
    NIL,
    PRIMITIVE_NAMES,
    TRUE,
    Word,
    cell_index,
    is_closure,
    is_pair,
    type_name,
)

ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
ORDERS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_EFFECTS = ("setcar", "setcdr", "print", "parse", "require", "exit")


def call(machine: Machine, values: list[Word]) -> Word:
    """Calls any value. `values` holds a spare place, that value and its arguments, and is a root."""
    if is_closure(values[1]):
        return machine.call(values)
    return call_builtin(machine, _builtin_name(values[1]), values[2:])


def apply(machine: Machine, function: Word, arguments: Word) -> Word:
    name = "" if is_closure(function) else _builtin_name(function)
    _, items, tail = machine.heap.spine(arguments)
    if tail != NIL:
        raise improper(tail, "arguments")
    if not name:
        closure = machine.closure(function)
        return machine.enter(closure, machine.bind_list(closure, arguments))
    return arguments if name == "list" else call_builtin(machine, name, items)


def _builtin_name(function: Word) -> str:
    if type_name(function) != "cfunction":
        raise errors.call_of_nil() if function == NIL else errors.not_a_function()
    return PRIMITIVE_NAMES[function]


def call_builtin(machine: Machine, name: str, arguments: list[Word]) -> Word:
    heap = machine.heap
    first, second, *_ = *arguments[:2], NIL, NIL
    if machine.on_trial and name in _EFFECTS:
        raise Effect
    match name:
        case "list":
            return heap.listed(arguments)
        case "cons":
            return heap.cons(first, second)
        case "car" | "cdr":
            if first == NIL:
                return NIL
            return heap.car(_pair(name, first)) if name == "car" else heap.cdr(_pair(name, first))
        case "setcar" | "setcdr":
            _prepare_write(machine, _pair(name, first))
            heap.write(first, name == "setcdr", second)
            return second
        case "type":
            return heap.symbol(type_name(first))
        case "print":
            machine.write(" ".join([show(machine, argument) for argument in arguments]) + "\n")
            return arguments[-1] if arguments else NIL
        case "parse":
            return heap.load([loading.read_string(_text(machine, name, first))], None)[0]
        case "require":
            return _require(machine, _text(machine, name, first))
        case "error":
            raise errors.raised(None if first == NIL else show(machine, first))
        case "exit":
            raise errors.Exit(0.0 if first == NIL else _number(name, first))
    if len(arguments) != 2:
        raise errors.wrong_count(name)
    return operate(machine, name, first, second)


def operate(machine: Machine, name: str, left: Word, right: Word) -> Word:
    if name == "=":
        holds = structures.equal(machine.heap, left, right, machine.code.max_walk)
    elif name in ORDERS:
        holds = ORDERS[name](_number(name, left), _number(name, right))
    else:
        left, right = _number(name, left), _number(name, right)
        if name == "/" and right == 0:
            raise errors.division_by_zero()
        result = ARITHMETIC[name](left, right)
        return result if result - result == 0 else 0.0
    return machine.globals[TRUE] if holds else NIL


def show(machine: Machine, word: Word) -> str:
    return structures.show(machine.heap, word, machine.code.max_walk)


def _number(builtin: str, word: Word) -> float:
    if type(word) is not float:
        raise errors.not_a_number(builtin, type_name(word))
    return word


def _pair(builtin: str, word: Word) -> Word:
    if not is_pair(word):
        raise errors.not_a_pair(builtin)
    return word


def _text(machine: Machine, builtin: str, word: Word) -> str:
    if type_name(word) != "string":
        raise errors.not_a_string(builtin)
    return machine.heap.texts[word]


def _prepare_write(machine: Machine, pair: int) -> None:
    flags = machine.heap.code_flags
    if flags[cell_index(pair)]:
        if is_running(pair):
            raise errors.running_code_mutated()
        machine.code.invalidate()
        flags[cell_index(pair)] = 0
        machine.context.fire("code-mutation")


def _require(machine: Machine, name: str) -> Word:
    position = current_position(machine.heap)
    path = loading.find_required(name, position.source if position else machine.source)
    if path not in machine.required:
        machine.required[path] = NIL
        machine.required[path] = run_program(machine, loading.read_required(path))
    return machine.required[path]
