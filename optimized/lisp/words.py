"""Every value is one 64-bit word: a finite double, or a quiet NaN that holds a tag and an index.

    1111 1111 1111 1ttt | index, 44 bits | 0001

Python holds a word as a `float` if it is a number and as an unsigned `int` otherwise. The lowest bit makes
every such `int` odd, and every double that large is even, so `==` never takes one for the other.
"""

from typing import Any, TypeAlias

from twinrun.languages.lisp.syntax import BUILTINS, SPECIAL_FORMS

Word: TypeAlias = Any
"""A `float` or an `int`. Range checks on tags tell which, and a type checker cannot follow those."""

STEP = 16
"""The distance between neighbouring words of one tag, and the size of a cell in bytes."""

NIL, STRING, SYMBOL, PRIMITIVE, MACRO, CLOSURE, PAIR = (tag << 48 | 1 for tag in range(0xFFF9, 0x10000))
"""The first word of each tag. The last three point to cells of the heap."""

UNBOUND = NIL + STEP
"""A variable that has a place, but has not been created yet. No program can hold this word."""
IN_PYTHON = UNBOUND + STEP
"""Fills the cell of a closure whose frame only the interpreter knows."""

INITIAL_NAMES = (*SPECIAL_FORMS, *BUILTINS, "#t")
INITIAL_SYMBOLS = {name: SYMBOL + STEP * index for index, name in enumerate(INITIAL_NAMES)}
TRUE = INITIAL_SYMBOLS["#t"]

PRIMITIVES = {name: PRIMITIVE + STEP * index for index, name in enumerate((*SPECIAL_FORMS, *BUILTINS))}
PRIMITIVE_NAMES = {word: name for name, word in PRIMITIVES.items()}
BUILTIN = PRIMITIVES[BUILTINS[0]]
"""Special forms lie below this word, and builtin functions from here on."""

TYPE_NAMES = ("number", "nil", "string", "symbol", "cfunction", "macro", "function", "pair", "prim")
"""By tag, and then that of the special forms."""


def type_name(word: Word) -> str:
    if type(word) is float:
        return "number"
    return "prim" if PRIMITIVE <= word < BUILTIN else TYPE_NAMES[word >> 48 & 7]


def is_pair(word: Word) -> bool:
    return type(word) is int and word >= PAIR


def is_closure(word: Word) -> bool:
    return type(word) is int and CLOSURE <= word < PAIR


def is_symbol(word: Word) -> bool:
    return type(word) is int and SYMBOL <= word < PRIMITIVE


def is_operator(word: Word) -> bool:
    """Whether it can stand at the head of a form."""
    return type(word) is int and PRIMITIVE <= word < PAIR


def cell_index(word: int) -> int:
    """Which cell a pair, closure or macro points to."""
    return (word & (1 << 48) - 1) // STEP
