"""Writes programs as source text that reads back to the same bits."""

from twinrun.languages.lisp.syntax import PREFIXES, Case, Datum, Form, Text

_WIDTH = 100
_MAX_INDENT = 40
_MARKS = {name: mark for mark, name in PREFIXES.items()}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\r"})


def show_case(case: Case) -> str:
    """One form a line. There is no last newline, which the original interpreter takes for one more form."""
    return "\n".join([_laid_out(datum, 0) for datum in case.forms])


def show_datum(datum: Datum) -> str:
    """On one line."""
    if isinstance(datum, str):
        # Among the items of a list, a bare dot would not be a symbol.
        return "(. .)" if datum == "." else datum
    if isinstance(datum, Form):
        if mark := _mark(datum):
            return mark + show_datum(datum.items[1])
        words = [show_datum(item) for item in datum.items]
        if _binds(datum) and datum.items[1] is None:
            words[1] = "()"
        return f"({' '.join(words)}{_ending(datum)}"
    if isinstance(datum, Text):
        return f'"{datum.value.translate(_ESCAPES)}"'
    return "nil" if datum is None else repr(datum).removesuffix(".0")


def _mark(datum: Form) -> str | None:
    head = datum.items[0]
    return (
        _MARKS.get(head) if isinstance(head, str) and len(datum.items) == 2 and datum.tail is None else None
    )


def _binds(datum: Form) -> bool:
    return len(datum.items) > 1 and datum.items[0] in ("fn", "macro", "let")


def _ending(datum: Form) -> str:
    return ")" if datum.tail is None else f" . {show_datum(datum.tail)})"


def _laid_out(datum: Datum, indent: int) -> str:
    flat = show_datum(datum)
    if not isinstance(datum, Form) or indent + len(flat) <= _WIDTH or indent >= _MAX_INDENT:
        return flat
    if mark := _mark(datum):
        return mark + _laid_out(datum.items[1], indent + 1)
    head, *rest = datum.items
    first = _laid_out(head, indent + 1)
    if _binds(datum):
        first += " " + _names_laid_out(rest.pop(0), indent + len(first) + 2)
    elif head in ("set", "while") and rest:
        first += " " + _laid_out(rest.pop(0), indent + len(first) + 2)
    lines = [first, *[_laid_out(item, indent + 2) for item in rest]]
    return "(" + f"\n{' ' * (indent + 2)}".join(lines) + _ending(datum)


def _names_laid_out(names: Datum, indent: int) -> str:
    """Parameters or bindings, two items a line if one line is too short."""
    flat = "()" if names is None else show_datum(names)
    if not isinstance(names, Form) or indent + len(flat) <= _WIDTH:
        return flat
    lines = []
    for start in range(0, len(names.items), 2):
        name, *value = names.items[start : start + 2]
        line = show_datum(name)
        lines.append(f"{line} {_laid_out(value[0], indent + len(line) + 2)}" if value else line)
    return "(" + f"\n{' ' * (indent + 1)}".join(lines) + _ending(names)
