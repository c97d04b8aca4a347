"""`match` in machine code, which hands the two symbols to Python."""

from twinrun.optimized.datalog.limits import Meter
from twinrun.optimized.datalog.matching import matches
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.memory import Header, words
from twinrun.optimized.datalog.native.symbols import Symbols


class _Question(Header):
    _fields_ = words("pattern", "text", "answer")


class Matcher:
    def __init__(self, symbols: Symbols, meter: Meter) -> None:
        self._meter = meter
        self._symbols = symbols
        self._question = _Question(owner=id(self))

    def __call__(self) -> None:
        question, texts = self._question, self._symbols.texts()
        answer = matches(texts[question.pattern], texts[question.text], self._meter.spend)
        question.answer = 2 if answer is None else answer

    def emit_match(self, f: Function, pattern: str, text: str) -> str:
        """A cell that is 1 if the text matches, 0 if it does not, and 2 if the pattern is invalid."""
        question = self._question.pointer
        for field, symbol in (("pattern", pattern), ("text", text)):
            f.store("i64", f.let(f"zext i32 {symbol} to i64"), _Question.at(f, question, field))
        _Question.call_owner(f, question)
        return f.let(f"trunc i64 {_Question.get(f, question, 'answer')} to i32")
