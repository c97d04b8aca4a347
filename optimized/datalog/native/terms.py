"""Terms and comparisons in machine code.

A computed symbol is a list of pieces until its number is needed, so nested `cat`s number only the whole.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from twinrun.languages.datalog.syntax import Constant, Operation, Term, Variable
from twinrun.languages.datalog.values import MAX_RECORD_DEPTH, Record
from twinrun.optimized.datalog import functors
from twinrun.optimized.datalog.limits import MAX_SYMBOL_LENGTH, NATIVE_DISCOUNT
from twinrun.optimized.datalog.native import arithmetic, texts
from twinrun.optimized.datalog.native.hashing import are_equal
from twinrun.optimized.datalog.native.interning import Piece
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.records import DEPTH, FLAGS_IN_CELL, Form
from twinrun.optimized.datalog.native.storage import Storage
from twinrun.optimized.datalog.native.values import kind_of

_PREDICATES = {"<": "slt", "<=": "sle", ">": "sgt", ">=": "sge"}
_IN_PIECES = ("cat", "substr", "to_string", "unsigned to_string", "symbol to_string")
_RESULTS = {"cat": "symbol", "substr": "symbol", "to_string": "symbol", "pack": "record"}


class Terms:
    def __init__(
        self, f: Function, kinds: Mapping[str, str], storage: Storage, spend: Callable[[object], None]
    ) -> None:
        self.bindings: dict[str, str] = {}
        self._f = f
        self._kinds = kinds
        self._storage = storage
        self._values = storage.values
        self._spend = spend

    def value(self, term: Term, undefined: str) -> str:
        """A term without a value jumps to `undefined`."""
        if isinstance(term, Variable):
            return self.bindings[term.name]
        if isinstance(term, Constant):
            return str(self._values.cell(term.value))
        assert isinstance(term, Operation)
        f, op = self._f, term.op
        if op in _IN_PIECES:
            return self._symbol(self._pieces(term, undefined))
        if op == "strlen":
            return f.let(f"trunc i64 {self._piece(term.args[0], undefined)[1]} to i32")
        if op == "contains":
            return texts.contains(f, *[self._piece(arg, undefined) for arg in term.args])
        if op == "pack":
            return self._pack(term, undefined)
        if op == "field":
            branch, place, kind = map(_constant, term.args[1:])
            record = self.value(term.args[0], undefined)
            return self._values.records.emit_field(f, record, branch, place, kind, undefined)
        args = [self.value(arg, undefined) for arg in term.args]
        if op in ("min", "max"):
            return self.extreme(op, args[0], args[1], self.kind(term))
        if op in ("symbol to_number", "symbol to_unsigned"):
            return self._parsed(term, args, undefined)
        return arithmetic.apply(f, op, args, undefined) or self._in_python(term, args, undefined)

    def kind(self, *terms: Term) -> str:
        """Of terms that have the same. A plain integer constant may stand for an unsigned one."""
        return next((kind for kind in map(self._kind, terms) if kind != "number"), "number")

    def _kind(self, term: Term) -> str:
        if isinstance(term, Variable):
            return self._kinds[term.name]
        if isinstance(term, Constant):
            return kind_of(term.value)
        assert isinstance(term, Operation)
        operands, _, name = term.op.rpartition(" ")
        if name in ("min", "max"):
            return self.kind(*term.args)
        if name == "field":
            return str(_constant(term.args[3]))
        return _RESULTS.get(name) or (name[3:] if name.startswith(("to_", "as_")) else operands or "number")

    def holds(self, op: str, left: Term, right: Term, undefined: str) -> str:
        if op not in ("=", "!="):
            return self._ordered(
                op, self.value(left, undefined), self.value(right, undefined), self.kind(left, right)
            )
        equal = self._equal(left, right, undefined)
        return equal if op == "=" else self._f.let(f"xor i1 {equal}, true")

    def _equal(self, left: Term, right: Term, undefined: str) -> str:
        """A record that is built only to be compared gets no number."""
        sides: list[Sequence[Term]] = [[left], [right]]
        match left, right:
            case Operation("pack", (branch, *these)), Operation("pack", (other, *those)) if branch == other:
                if len(these) == len(those):
                    sides = [these, those]
            case (Operation("pack") as built, known) | (known, Operation("pack") as built):
                record = self.value(known, undefined)
                return self._values.records.emit_equality(self._f, record, *self._key(built, undefined))
        return are_equal(self._f, *[[self.value(term, undefined) for term in side] for side in sides])

    def _ordered(self, op: str, left: str, right: str, kind: str) -> str:
        f, predicate = self._f, _PREDICATES[op]
        if kind == "float":
            left, right = arithmetic.as_float(f, left), arithmetic.as_float(f, right)
            return f.let(f"fcmp o{predicate[1:]} float {left}, {right}")
        if kind == "unsigned":
            predicate = f"u{predicate[1:]}"
        if kind == "symbol":
            sides = [self._values.symbols.emit_piece(f, side) for side in (left, right)]
            left, right = texts.order(f, *sides), "0"
        return f.let(f"icmp {predicate} i32 {left}, {right}")

    def extreme(self, op: str, left: str, right: str, kind: str) -> str:
        left_wins = self._ordered("<" if op == "min" else ">", left, right, kind)
        return self._f.let(f"select i1 {left_wins}, i32 {left}, i32 {right}")

    def call(self, function: Callable[..., Any], kinds: Sequence[str], cells: Sequence[str]) -> list[str]:
        """The cell of what a Python function gives, and one that is 0 if that is None."""
        self._spend(NATIVE_DISCOUNT)
        return self._storage.callback(function, kinds).emit_call(self._f, cells)

    def _in_python(self, term: Operation, args: Sequence[str], undefined: str) -> str:
        self._storage.context.fire("native-callback")
        kinds = [self.kind(arg) for arg in term.args]
        result, is_defined = self.call(functors.OPERATIONS[term.op], kinds, args)
        self._f.require(self._f.let(f"icmp ne i32 {is_defined}, 0"), undefined)
        return result

    def _parsed(self, term: Operation, args: Sequence[str], undefined: str) -> str:
        f = self._f
        number, unusual, done = f.slot("i32"), f.label(), f.label()
        f.store("i32", texts.plain_number(f, self._values.symbols.emit_piece(f, args[0]), unusual), number)
        f.jump(done)
        f.begin(unusual)
        f.store("i32", self._in_python(term, args, undefined), number)
        f.enter(done)
        return f.load("i32", number)

    def _pieces(self, term: Term, undefined: str) -> list[Piece]:
        f = self._f
        if not isinstance(term, Operation) or term.op not in _IN_PIECES:
            return [self._values.symbols.emit_piece(f, self.value(term, undefined))]
        if term.op in ("cat", "symbol to_string"):
            return [piece for arg in term.args for piece in self._pieces(arg, undefined)]
        if term.op == "substr":
            text = self._piece(term.args[0], undefined)
            start, length = [self.value(arg, undefined) for arg in term.args[1:]]
            return [texts.substring(f, text, start, length, undefined)]
        return [texts.spelled(f, self.value(term.args[0], undefined), signed=term.op == "to_string")]

    def _piece(self, term: Term, undefined: str) -> Piece:
        pieces = self._pieces(term, undefined)
        return self._values.symbols.emit_piece(self._f, self._symbol(pieces)) if pieces[1:] else pieces[0]

    def _symbol(self, pieces: Sequence[Piece]) -> str:
        f, size = self._f, "0"
        symbol = self._values.symbols.emit_number(f, pieces)
        if len(pieces) > 1:
            for _, part in pieces:
                size = f.let(f"add i64 {size}, {part}")
            self._spend(f.let(f"lshr i64 {size}, 4"))
            # The limit is on characters, of which there may be fewer than bytes.
            with f.when(f.let(f"icmp sgt i64 {size}, {MAX_SYMBOL_LENGTH}")):
                self.call(partial(functors.concatenate, ""), ["symbol"], [symbol])
        return symbol

    def foresee(self, term: Term, undefined: str) -> None:
        """Starts loading the slots that the term's innermost records will be looked for in."""
        if isinstance(term, Operation) and term.op == "pack":
            if not any(map(builds_record, term.args)):
                self._values.records.emit_fetch(self._f, *self._key(term, undefined))
            for arg in term.args:
                self.foresee(arg, undefined)

    def _key(self, term: Operation, undefined: str) -> tuple[Form, list[str]]:
        f, kinds = self._f, [self.kind(arg) for arg in term.args[1:]]
        form = self._values.records.form(_constant(term.args[0]), kinds)
        key = [self.value(arg, undefined) for arg in term.args[1:]] + ["0"] * (form.width - len(kinds))
        for place in [place for place, kind in enumerate(kinds) if kind == "unsigned"]:
            flag = f.let(f"shl i32 {f.let(f'lshr i32 {key[place]}, 31')}, {place % FLAGS_IN_CELL}")
            flags = len(kinds) + place // FLAGS_IN_CELL
            key[flags] = f.let(f"or i32 {key[flags]}, {flag}")
        return form, key

    def _pack(self, term: Operation, undefined: str) -> str:
        f, records, deepest = self._f, self._values.records, "0"
        form, key = self._key(term, undefined)
        for cell in [cell for cell, kind in zip(key, form.kinds, strict=False) if kind == "record"]:
            [depth] = f.read(records.emit_address(f, cell), [DEPTH])
            with f.when(f.let(f"icmp eq i32 {depth}, {MAX_RECORD_DEPTH}")):
                self.call(lambda part: Record("", (part,)), ["record"], [cell])
            deepest = self.extreme("max", deepest, depth, "number")
        return records.emit_number(f, form, f.let(f"add i32 {deepest}, 1"), key)


def builds_record(term: Term) -> bool:
    return isinstance(term, Operation) and term.op == "pack"


def _constant(term: Term) -> Any:
    assert isinstance(term, Constant)
    return term.value
