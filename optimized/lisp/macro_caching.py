"""A macro that only fills in a template gives an equal expansion each time, so one can be kept for each form.

Only `setcar` and `setcdr` can tell a kept expansion from a fresh one, or change the operands that it was
made from. Nothing is kept in a program that can reach them.
"""

from pathlib import Path

from twinrun.languages.lisp import loading
from twinrun.languages.lisp.syntax import Case, Form, Text, data
from twinrun.languages.outcome import ProgramError
from twinrun.optimized.lisp.code import Closure, Node, Template, holder
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.shapes import Cond, Quasiquote, Quote, shape_of
from twinrun.optimized.lisp.words import (
    BUILTIN,
    INITIAL_SYMBOLS,
    NIL,
    PRIMITIVES,
    TRUE,
    is_pair,
    is_symbol,
)

_WRITERS = ("setcar", "setcdr", "parse")
_PURE = {
    INITIAL_SYMBOLS[name]: PRIMITIVES[name]
    for name in ("quote", "quasiquote", "cond", "list", "cons", "car", "cdr")
}


def may_mutate(case: Case) -> bool:
    """Whether the program, or a file that it requires, names a writer or could read the name of one."""
    cases = [case]
    seen: set[Path] = set()
    for program in cases:
        # A `require` that a macro can take apart, or that has no literal path, might load anything.
        for form in program.forms:
            match form:
                case Form(("require", Text(name)), None):
                    try:
                        if (path := loading.find_required(name, program.source)) not in seen:
                            seen.add(path)
                            cases.append(loading.read_required(path))
                    except ProgramError:
                        return True
                case _ if any(type(d) is str and (d in _WRITERS or d == "require") for d in data([form])):
                    return True
    return False


def is_template(machine: Machine, macro: Closure) -> bool:
    """Whether a use of the macro, now, would have no effect and depend on its operands alone."""
    if machine.may_mutate or not machine.context.enabled("macro-caching"):
        return False
    template = machine.template(macro)
    if template.ingredients is None:
        template.ingredients = _ingredients(machine, template)
    for name, value in template.ingredients.items():
        if (frame := holder(macro.frame, name)) is None or frame[name] != value:
            return False
    return True


def _ingredients(machine: Machine, template: Template) -> dict[int, int]:
    """For a macro that is no template, a condition that cannot hold: nil is never bound."""
    code, parameters = machine.code, {*template.names, template.rest}
    ingredients = {}
    pending = list(template.body)
    while pending:
        node = pending.pop()
        if node.word == TRUE and TRUE not in parameters:
            ingredients[TRUE] = TRUE
        elif node.word is None or (is_symbol(node.word) and node.word not in parameters):
            return {NIL: NIL}
        elif is_pair(node.word):
            form = code.form(node)
            if (name := form.head.word) not in _PURE or name in parameters:
                return {NIL: NIL}
            ingredients[name] = _PURE[name]
            if _PURE[name] >= BUILTIN:
                pending += code.sequence(form.operands, form.tail, "operands")
                continue
            match shape_of(code, form, _PURE[name]):
                case Quasiquote(steps):
                    pending += [step for step in steps if type(step) is Node]
                case Cond(clauses):
                    pending += [part for test, body in clauses for part in (test, *body)]
                case shape if type(shape) is not Quote:
                    return {NIL: NIL}
    return ingredients
