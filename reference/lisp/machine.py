"""Evaluation: forms, calls, special forms and builtins."""

from collections.abc import Callable
from pathlib import Path

from twinrun.languages.lisp import errors, limits, loading
from twinrun.languages.lisp.syntax import (
    ARITHMETIC,
    BUILTINS,
    COMPARISONS,
    NOWHERE,
    SPECIAL_FORMS,
    Case,
    Text,
)
from twinrun.languages.source import Position, Source
from twinrun.reference.lisp import numbers
from twinrun.reference.lisp.values import (
    Builtin,
    Closure,
    Frame,
    Pair,
    SpecialForm,
    Value,
    first,
    from_datum,
    items_of,
    make_list,
    rest,
    second,
    spine,
    type_name,
)
from twinrun.reference.lisp.walks import Walk


class Machine:
    """One run. An error leaves `running` and `calls` as they were, to say where it happened."""

    def __init__(self, source: Source, fuel: int | None, write: Callable[[str], object]) -> None:
        self.source, self.fuel, self.write = source, fuel, write
        self.fuel_spent = 0
        self.running: list[list[Pair]] = []
        """The pairs of each form and body that is being evaluated."""
        self.calls: list[tuple[Pair, Closure]] = []
        self.required: dict[Path, Value] = {}
        self.globals = Frame({"#t": "#t", "argv": make_list([Text(source.name)])}, None)
        self.globals.variables.update({name: SpecialForm(name) for name in SPECIAL_FORMS})
        self.globals.variables.update({name: Builtin(name) for name in BUILTINS})

    def load(self, case: Case) -> Value:
        result = None
        for datum, offset in case.located():
            position = None if offset == NOWHERE else case.source.at(offset)
            result = self.run_body(Pair(from_datum(datum, case.source), None, position), self.globals)
        return result

    def evaluate(self, form: Value, frame: Frame) -> Value:
        if isinstance(form, str):
            if (holder := frame.holder(form)) is None:
                raise errors.unbound(form)
            return holder.variables[form]
        if not isinstance(form, Pair):
            return form
        self.begin(spine(form)[0])
        match head := self.evaluate(form.car, frame):
            case None:
                raise errors.call_of_nil()
            case SpecialForm():
                self.protect(self.structure(head.name, form.cdr))
                result = self.special_form(head.name, form, frame)
            case Closure(is_macro=True):
                result = self.use_macro(form, head, frame)
            case _:
                arguments = [self.evaluate(operand, frame) for operand in items_of(form.cdr, "operands")]
                result = self.call(form, head, make_list(arguments))
        self.end()
        return result

    def run_body(self, body: Value, frame: Frame) -> Value:
        result = None
        self.begin(spine(body)[0])
        for form in items_of(body, "body"):
            result = self.evaluate(form, frame)
        self.end()
        return result

    def begin(self, code: list[Pair]) -> None:
        self.running.append([])
        self.protect(code)

    def protect(self, code: list[Pair]) -> None:
        self.running[-1] += code
        for pair in code:
            pair.readers += 1

    def end(self) -> None:
        for pair in self.running.pop():
            pair.readers -= 1

    def spend_fuel(self) -> None:
        if self.fuel_spent == self.fuel:
            raise limits.out_of_fuel()
        self.fuel_spent += 1

    def call(self, form: Pair, function: Value, arguments: Value) -> Value:
        match function:
            case None:
                raise errors.call_of_nil()
            case Builtin():
                return self.builtin(function.name, arguments)
            case Closure(is_macro=False):
                items_of(arguments, "arguments")
                result = self.enter(form, function, arguments)
                self.calls.pop()
                return result
        raise errors.not_a_function()

    def use_macro(self, form: Pair, macro: Closure, frame: Frame) -> Value:
        expansion = self.enter(form, macro, form.cdr)
        Walk(self.fuel).refuse_cycles(expansion)
        result = self.evaluate(expansion, frame)
        self.calls.pop()
        return result

    def enter(self, form: Pair, closure: Closure, arguments: Value) -> Value:
        self.spend_fuel()
        if len(self.calls) == limits.MAX_DEPTH:
            raise limits.too_deep()
        self.calls.append((form, closure))
        return self.run_body(closure.body, Frame(_bind(closure, arguments), closure.frame))

    def structure(self, name: str, operands: Value) -> list[Pair]:
        """The pairs beside its own list that are part of a special form, and not of a form inside it."""
        match name:
            case "let":
                return spine(first(operands))[0]
            case "cond":
                return [pair for clause in items_of(operands, "clauses") for pair in spine(clause)[0]]
            case "quasiquote":
                Walk(self.fuel).refuse_cycles(first(operands))
                return _template_pairs(first(operands))
        return []

    def special_form(self, name: str, form: Pair, frame: Frame) -> Value:
        operands = form.cdr
        match name:
            case "quote":
                return first(operands)
            case "unquote":
                return self.evaluate(first(operands), frame)
            case "quasiquote":
                return self.fill_in(first(operands), 1, frame)
            case "set":
                if not isinstance(target := first(operands), str):
                    raise errors.bad_target()
                value = self.evaluate(second(operands), frame)
                (frame.holder(target) or frame).variables[target] = value
                return None
            case "fn" | "macro":
                return Closure(first(operands), rest(operands), frame, name == "macro")
            case "let":
                return self.let(first(operands), rest(operands), Frame({}, frame))
            case "cond":
                for clause in items_of(operands, "clauses"):
                    if isinstance(clause, Pair) and self.evaluate(clause.car, frame) is not None:
                        return self.run_body(clause.cdr, frame)
                return None
            case "while":
                result = None
                while self.evaluate(first(operands), frame) is not None:
                    self.spend_fuel()
                    result = self.run_body(rest(operands), frame)
                return result
            case "apply":
                if first(operands) is None:
                    raise errors.apply_without_function()
                function = self.evaluate(first(operands), frame)
                return self.call(form, function, self.evaluate(second(operands), frame))
        raise AssertionError(name)

    def let(self, bindings: Value, body: Value, frame: Frame) -> Value:
        pairs, tail = spine(bindings)
        for name, form in [(pair.car, second(pair)) for pair in pairs[::2]]:
            value = self.evaluate(form, frame)
            if not isinstance(name, str):
                raise errors.bad_binding()
            frame.variables[name] = value
        if tail is not None:
            raise errors.bad_binding()
        return self.run_body(body, frame)

    def fill_in(self, template: Value, level: int, frame: Frame) -> Value:
        if not isinstance(template, Pair):
            return template
        if template.car == "unquote":
            if level == 1:
                return self.evaluate(second(template), frame)
            return Pair("unquote", self.fill_in(template.cdr, level - 1, frame))
        if template.car == "quasiquote":
            return Pair("quasiquote", self.fill_in(template.cdr, level + 1, frame))
        return Pair(self.fill_in(template.car, level, frame), self.fill_in(template.cdr, level, frame))

    def builtin(self, name: str, arguments: Value) -> Value:
        items = items_of(arguments, "arguments")
        a, b = first(arguments), second(arguments)
        if name in ARITHMETIC + COMPARISONS:
            if len(items) != 2:
                raise errors.wrong_count(name)
            if name in ARITHMETIC:
                return numbers.calculate(name, a, b)
            holds = Walk(self.fuel).equal(a, b) if name == "=" else numbers.is_ordered(name, a, b)
            return self.globals.variables["#t"] if holds else None
        match name, a:
            case "cons", _:
                return Pair(a, b)
            case "car", Pair() | None:
                return first(a)
            case "cdr", Pair() | None:
                return rest(a)
            case "setcar" | "setcdr", Pair() as pair:
                if pair.readers:
                    raise errors.running_code_mutated()
                setattr(pair, name.removeprefix("set"), b)
                return b
            case "car" | "cdr" | "setcar" | "setcdr", _:
                raise errors.not_a_pair(name)
            case "list", _:
                return arguments
            case "type", _:
                return type_name(a)
            case "print", _:
                self.write(" ".join([self.show(item) for item in items]) + "\n")
                return items[-1] if items else None
            case "parse", Text(text):
                return from_datum(loading.read_string(text), None)
            case "require", Text(text):
                return self.require(text)
            case "parse" | "require", _:
                raise errors.not_a_string(name)
            case "error", _:
                raise errors.raised(None if a is None else self.show(a))
            case "exit", _:
                raise errors.Exit(0.0 if a is None else numbers.number(name, a))
        raise AssertionError(name)

    def require(self, name: str) -> Value:
        position = self.position()
        path = loading.find_required(name, position.source if position else self.source)
        if path not in self.required:
            self.required[path] = None
            self.required[path] = self.load(loading.read_required(path))
        return self.required[path]

    def show(self, value: Value) -> str:
        return Walk(self.fuel).show(value)

    def position(self) -> Position | None:
        """That of the innermost running form that has one."""
        return next((code[0].position for code in reversed(self.running) if code and code[0].position), None)


def _template_pairs(template: Value) -> list[Pair]:
    pairs: list[Pair] = []
    parts = [(template, 1)]
    for part, level in parts:
        if isinstance(part, Pair) and part.car == "unquote" and level == 1:
            pairs += spine(part)[0]
        elif isinstance(part, Pair):
            pairs.append(part)
            inner = level + (part.car == "quasiquote") - (part.car == "unquote")
            parts += ((part.car, level), (part.cdr, inner))
    return pairs


def _bind(closure: Closure, arguments: Value) -> dict[str, Value]:
    variables: dict[str, Value] = {}
    positional, more = spine(closure.parameters)
    for parameter in positional:
        if arguments is None and not closure.is_macro:
            return variables
        if not isinstance(arguments, Pair | None):
            raise errors.dotted("operands")
        if isinstance(parameter.car, str):
            variables[parameter.car] = first(arguments)
        arguments = rest(arguments)
    if isinstance(more, str):
        variables[more] = arguments
    elif more is not None:
        raise errors.bad_parameters()
    else:
        items_of(arguments, "operands")
    return variables
