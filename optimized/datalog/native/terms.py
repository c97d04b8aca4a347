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
from twinrun.optimized.datalog.native.interning import Piece
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.storage import Storage
from twinrun.optimized.datalog.native.values import BRANCH, DEPTH, FIELDS, kind_of

_PREDICATES = {"=": "eq", "!=": "ne", "<": "slt", "<=": "sle", ">": "sgt", ">=": "sge"}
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
            return self._field(term, undefined)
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

    def compare(self, op: str, left: str, right: str, kind: str) -> str:
        f, predicate = self._f, _PREDICATES[op]
        if op not in ("=", "!="):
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
        left_wins = self.compare("<" if op == "min" else ">", left, right, kind)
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

    def _pack(self, term: Operation, undefined: str) -> str:
        f, records = self._f, self._values.records
        branch, kinds = _constant(term.args[0]), [self.kind(arg) for arg in term.args[1:]]
        cells = [self.value(arg, undefined) for arg in term.args[1:]]
        packed, deepest = f.slot(f"[{FIELDS + 2 * len(cells)} x i32]"), "0"
        for place, (cell, kind) in enumerate(zip(cells, kinds, strict=True)):
            upper = f.let(f"ashr i32 {cell}, 31") if kind == "number" else "0"
            f.write(packed, [cell, upper], first=FIELDS + 2 * place)
            if kind == "record":
                depth = _word(f, records.emit_piece(f, cell)[0], DEPTH)
                with f.when(f.let(f"icmp eq i32 {depth}, {MAX_RECORD_DEPTH}")):
                    self.call(lambda part: Record(branch, (part,)), ["record"], [cell])
                deepest = self.extreme("max", deepest, depth, "number")
        heading = (
            self._values.branch(branch),
            self._values.form(branch, kinds),
            f.let(f"add i32 {deepest}, 1"),
        )
        f.write(packed, list(map(str, heading)))
        return records.emit_number(f, [(packed, str(4 * (FIELDS + 2 * len(cells))))])

    def _field(self, term: Operation, undefined: str) -> str:
        f, place = self._f, FIELDS + 2 * _constant(term.args[2])
        address, size = self._values.records.emit_piece(f, self.value(term.args[0], undefined))
        branch = self._values.branch(_constant(term.args[1]))
        f.require(f.let(f"icmp eq i32 {_word(f, address, BRANCH)}, {branch}"), undefined)
        f.require(f.let(f"icmp sgt i64 {size}, {4 * place}"), undefined)
        return _word(f, address, place)


def _word(f: Function, record: str, place: int) -> str:
    return f.read(record, [place])[0]


def _constant(term: Term) -> Any:
    assert isinstance(term, Constant)
    return term.value
