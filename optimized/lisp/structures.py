"""Walks over whole structures, which may be deep, shared or cyclic."""

from twinrun.languages.lisp import limits
from twinrun.languages.lisp.answers import Cell, Opaque, View
from twinrun.languages.lisp.syntax import Text
from twinrun.optimized.lisp.heap import Heap
from twinrun.optimized.lisp.words import NIL, PRIMITIVE_NAMES, Word, is_pair, type_name

_LEAVE = object()


def show(heap: Heap, word: Word, budget: int) -> str:
    pieces = []
    inside: set[int] = set()
    lists: list[list[int]] = []
    """For each list that is open, its cells so far."""
    while True:
        if is_pair(word):
            pieces.append("(")
            lists.append([])
        else:
            pieces.append(_show_atom(heap, word))
            while lists and not is_pair(word := heap.cdr(lists[-1][-1])):
                pieces.append(")" if word == NIL else f" . {_show_atom(heap, word)})")
                inside.difference_update(lists.pop())
            if not lists:
                return "".join(pieces)
            pieces.append(" ")
        if word in inside:
            raise limits.cyclic()
        if (budget := budget - 1) < 0:
            raise limits.too_large()
        inside.add(word)
        lists[-1].append(word)
        word = heap.car(word)


def _show_atom(heap: Heap, word: Word) -> str:
    if type(word) is float:
        return format(word, "g")
    if word in heap.texts:
        return heap.texts[word]
    name = type_name(word)
    return {"nil": "nil", "cfunction": "<cfunc>"}.get(name, f"<{name}>")


def equal(heap: Heap, left: Word, right: Word, budget: int) -> bool:
    inside: set[tuple[int, int]] = set()
    pending = [(left, right)]
    while pending:
        left, right = both = pending.pop()
        if left is _LEAVE:
            inside.remove(right)
        elif left != right:
            if not (is_pair(left) and is_pair(right)):
                return False
            if both in inside:
                raise limits.cyclic()
            if (budget := budget - 1) < 0:
                raise limits.too_large()
            inside.add(both)
            pending += ((_LEAVE, both), (heap.cdr(left), heap.cdr(right)), (heap.car(left), heap.car(right)))
    return True


def refuse_cycles(heap: Heap, word: Word) -> None:
    finished: dict[int, bool] = {}
    pending = [(word, False)] if is_pair(word) else []
    while pending:
        word, leaving = pending.pop()
        if leaving:
            finished[word] = True
        elif word not in finished:
            finished[word] = False
            pending.append((word, True))
            pending += [(half, False) for half in (heap.car(word), heap.cdr(word)) if is_pair(half)]
        elif not finished[word]:
            raise limits.cyclic()


def view(heap: Heap, word: Word) -> View:
    if type(word) is float:
        return word
    if word in PRIMITIVE_NAMES:
        return Opaque(type_name(word), PRIMITIVE_NAMES[word])
    match type_name(word):
        case "nil":
            return None
        case "pair":
            return Cell(word, heap.car(word), heap.cdr(word))
        case "symbol":
            return heap.texts[word]
        case "string":
            return Text(heap.texts[word])
        case name:
            return Opaque(name)
