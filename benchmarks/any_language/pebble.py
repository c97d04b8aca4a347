"""Pebble: a small interpreter, and eight optimizations of it that each have a planted bug."""

import operator
import re

import twinrun

SWITCHES = ("fold", "shift", "identity", "invert", "branch", "unroll", "propagate", "inline")
KEYWORDS = {"let", "say", "if", "else", "for", "in", "fn", "and", "or", "not"}
LEVELS = (("and", "or"), ("<", "<=", ">", ">=", "==", "!="), ("+", "-"), ("*", "/", "%"))
OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "and": lambda a, b: a and b,
    "or": lambda a, b: a or b,
}


class Parser:
    """An expression is a number, a name or a tuple, and so is a statement. A block is a list."""

    def __init__(self, text):
        self.tokens = ["", *reversed(re.findall(r"[0-9]+|[a-z][a-z0-9]*|[<>=!]=|\.\.|\S", text))]

    def take(self, *wanted):
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def need(self, token):
        if not self.take(token):
            raise twinrun.Rejected("syntax")

    def name(self):
        if not re.match("[a-z]", self.tokens[-1]) or self.tokens[-1] in KEYWORDS:
            raise twinrun.Rejected("syntax")
        return self.tokens.pop()

    def items(self, item):
        found = [item()]
        while self.take(","):
            found.append(item())
        self.need(")")
        return found

    def statements(self, end):
        found = [self.statement()]
        while self.tokens[-1] != end:
            found.append(self.statement())
        self.tokens.pop()
        return found

    def block(self):
        self.need("{")
        return self.statements("}")

    def statement(self):
        if self.take("if"):
            return "if", self.expression(), self.block(), self.block() if self.take("else") else []
        if self.take("for"):
            name, _, low, _ = self.name(), self.need("in"), self.expression(2), self.need("..")
            return "for", name, low, self.expression(2), self.block()
        head = [self.take("say", "let", "fn") or "set"]
        if head != ["say"]:
            head.append(self.name())
            if head[0] == "fn":
                self.need("(")
                head.append(self.items(self.name))
            self.need("=")
        value = self.expression()
        self.need(";")
        return *head, value

    def expression(self, level=0):
        if level == 1 and self.take("not"):
            return "not", self.expression(1)
        if level == len(LEVELS):
            return self.atom()
        left = self.expression(level + 1)
        while sign := self.take(*LEVELS[level]):
            left = sign, left, self.expression(level + 1)
        return left

    def atom(self):
        if self.take("-"):
            return -inner if isinstance(inner := self.atom(), int) else ("neg", inner)
        if self.take("("):
            inner = self.expression()
            self.need(")")
            return inner
        if self.tokens[-1].isdecimal():
            return int(self.tokens.pop())
        name = self.name()
        return ("call", name, *self.items(self.expression)) if self.take("(") else name


class Machine:
    def __init__(self, on):
        self.on, self.printed, self.steps = on, [], 0
        self.functions, self.constants = {}, {}

    def run(self, block, scopes, in_else=False):
        scopes = [{}, *scopes]
        for kind, *parts in block:
            if kind == "say":
                self.printed.append(f"{self.value(parts[0], scopes)}\n")
            elif kind == "fn":
                self.functions[parts[0]] = *parts[1:], scopes
            elif kind in ("let", "set"):
                name, value = parts[0], self.value(parts[1], scopes)
                scope = scopes[0] if kind == "let" else self.home(name, scopes)
                scope[name] = value
                if not in_else:  # The bug: what an else branch assigns still counts as constant.
                    self.constants.pop((id(scope), name), None)
                if kind == "let" and isinstance(parts[1], int) and "propagate" in self.on:
                    self.constants[id(scope), name] = value, scope
            elif kind == "if":
                holds = self.value(parts[0], scopes)
                if "branch" in self.on and isinstance(parts[0], int):
                    holds = parts[0] > 0  # The bug: a negative constant is true too.
                self.run(parts[1] if holds else parts[2], scopes, in_else or not holds)
            else:
                low, high = self.value(parts[1], scopes), self.value(parts[2], scopes)
                if "unroll" in self.on and isinstance(parts[1], int) and isinstance(parts[2], int):
                    high = max(low, high)  # The bug: the first copy of the body is not guarded.
                for index in range(low, high + 1):
                    self.value(0, scopes)
                    self.run(parts[3], [{parts[0]: index}, *scopes], in_else)

    def home(self, name, scopes):
        for scope in scopes:
            if name in scope:
                return scope
        raise twinrun.ProgramError("undefined")

    def value(self, tree, scopes, depth=0):
        self.steps += 1
        if self.steps > 5000 or depth > 50:
            raise twinrun.LimitReached("steps")
        if isinstance(tree, int):
            return tree
        if isinstance(tree, str):
            scope = self.home(tree, scopes)
            return self.constants.get((id(scope), tree), [scope[tree]])[0]
        sign, *parts = tree
        if sign == "call":
            return self.call(parts[0], parts[1:], scopes, depth + 1)
        if sign == "not" and "invert" in self.on and isinstance(parts[0], tuple) and parts[0][0] == "<":
            return self.value((">", *parts[0][1:]), scopes, depth)  # The bug: it should be >=.
        values = [self.value(part, scopes, depth) for part in parts]
        if sign in ("not", "neg"):
            return -values[0] if sign == "neg" else int(not values[0])
        if sign in ("/", "%") and values[1] == 0:
            raise twinrun.ProgramError("division by zero")
        if "fold" in self.on and sign == "/" and all(isinstance(part, int) for part in parts):
            quotient = abs(parts[0]) // abs(parts[1])  # The bug: it rounds towards zero.
            return quotient if parts[0] * parts[1] >= 0 else -quotient
        if "shift" in self.on and sign == "*" and parts[1] in (2, 4, 8):
            return (values[0] * parts[1] + 2**31) % 2**32 - 2**31  # The bug: a shift of 32 bits.
        if "identity" in self.on and sign in ("+", "-") and 0 in parts:
            return sum(values)  # The bug: 0 - x is not x.
        return (int(OPERATORS[sign](*values)) + 2**63) % 2**64 - 2**63

    def call(self, name, arguments, scopes, depth):
        names, body, outer = self.functions.get(name, ((), None, None))
        if len(names) != len(arguments):
            raise twinrun.ProgramError("bad call")
        frame = {}
        for parameter, argument in zip(names, arguments, strict=True):
            # The bug: a later argument sees the parameters that were set before it.
            frame[parameter] = self.value(
                argument, [frame, *scopes] if "inline" in self.on else scopes, depth
            )
        return self.value(body, [frame, *outer], depth)


def run(text, on=()):
    machine = Machine(on)
    machine.run(Parser(text).statements(""), [])
    return "".join(machine.printed)


def plain(request):
    return run(request.source)


@twinrun.engine(name="pebble", switches=SWITCHES)
def optimizing(request):
    return run(request.source, set(SWITCHES) - request.without)
