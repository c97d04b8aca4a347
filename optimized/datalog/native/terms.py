"""Terms and comparisons in machine code."""

from collections.abc import Mapping

from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.syntax import Constant, Operation, Term, Variable
from twinrun.optimized.datalog.native import arithmetic
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.symbols import Symbols, lengths, ranks

_PREDICATES = {"=": "eq", "!=": "ne", "<": "slt", "<=": "sle", ">": "sgt", ">=": "sge"}


class Terms:
    def __init__(self, f: Function, kinds: Mapping[str, Kind], symbols: Symbols) -> None:
        self.bindings: dict[str, str] = {}
        self._f = f
        self._kinds = kinds
        self._symbols = symbols

    def value(self, term: Term, undefined: str) -> str:
        """A term without a value jumps to `undefined`."""
        if isinstance(term, Variable):
            return self.bindings[term.name]
        if isinstance(term, Constant):
            return str(
                term.value if isinstance(term.value, int) else self._symbols.numbers([str(term.value)])[0]
            )
        assert isinstance(term, Operation)
        args = [self.value(arg, undefined) for arg in term.args]
        if term.op == "strlen":
            return self._symbols.emit_measure(self._f, lengths, args[0])
        if term.op in ("min", "max"):
            return self.extreme(term.op, args[0], args[1], like=term)
        return arithmetic.apply(self._f, term.op, args, undefined)

    def compare(self, op: str, left: str, right: str, like: Term) -> str:
        """Whether the comparison holds of two values of the same kind as `like`."""
        if op not in ("=", "!=") and self._is_symbol(like):
            left, right = [self._symbols.emit_measure(self._f, ranks, side) for side in (left, right)]
        return self._f.let(f"icmp {_PREDICATES[op]} i32 {left}, {right}")

    def extreme(self, op: str, left: str, right: str, like: Term) -> str:
        left_wins = self.compare("<" if op == "min" else ">", left, right, like)
        return self._f.let(f"select i1 {left_wins}, i32 {left}, i32 {right}")

    def _is_symbol(self, term: Term) -> bool:
        while isinstance(term, Operation) and term.op in ("min", "max"):
            term = term.args[0]
        if isinstance(term, Variable):
            return self._kinds[term.name] == "symbol"
        return isinstance(term, Constant) and isinstance(term.value, str)
