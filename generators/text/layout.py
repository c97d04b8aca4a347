"""Writes derived tokens as a person would, as far as the grammar ignores spaces and line ends."""

from collections.abc import Sequence

from twinrun.generators.text.grammar import DEDENT, INDENT, Grammar

OPEN, CLOSE, TIGHT = "\0open", "\0close", "\0tight"
"""Marks among the tokens: a statement begins, it ends, and no space goes here."""


def written(tokens: Sequence[str], grammar: Grammar) -> str:
    pieces: list[str] = []
    last, statements, indents, is_break, is_tight = "\n", 0, 0, False, False
    for token in tokens:
        if token in (OPEN, CLOSE):
            statements += 1 if token == OPEN else -1
            is_break = grammar.has_lines
        elif token in (INDENT, DEDENT):
            indents += 1 if token == INDENT else -1
        elif token == TIGHT:
            is_tight = True
        elif token:
            if is_break and last != "\n" and token not in (";", "\n"):
                pieces.append(last := "\n")
            if last == "\n":
                depth = indents or (max(0, statements - 1) if grammar.has_spaces else 0)
                pieces.append("  " * depth * (token != "\n"))
            elif grammar.has_spaces and not (
                is_tight or last[-1] in "([" or token in (",", ";", ")", "]", "\n")
            ):
                pieces.append(" ")
            pieces.append(last := token)
            is_break, is_tight = is_break and token == ";", False
    return "".join(pieces) + "\n" * (grammar.has_lines and last != "\n")
