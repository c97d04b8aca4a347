"""`match` in machine code, which hands the two symbols to Python's regular expressions."""

from twinrun.optimized.datalog import functors
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.memory import Header, words
from twinrun.optimized.datalog.native.symbols import Symbols


class _Question(Header):
    _fields_ = words("pattern", "text", "answer")


class Matcher:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._question = _Question(owner=id(self))

    def __call__(self) -> None:
        question, texts = self._question, self._symbols.texts()
        question.answer = functors.matches(texts[question.pattern], texts[question.text])

    def emit_match(self, f: Function, pattern: str, text: str) -> str:
        """A cell that is 1 if the text matches, and otherwise 0."""
        question = self._question.pointer
        for field, symbol in (("pattern", pattern), ("text", text)):
            f.store("i64", f.let(f"zext i32 {symbol} to i64"), _Question.at(f, question, field))
        _Question.call_owner(f, question)
        return f.let(f"trunc i64 {_Question.get(f, question, 'answer')} to i32")
