"""Plain names for a problem's symbols, for engines that have no strings, objects or quoted names."""

from collections.abc import Hashable

from twinrun.languages.unify.syntax import (
    Atom,
    Compound,
    Constant,
    Object,
    Structure,
    Term,
    Var,
    fold,
    with_args,
)


class Symbols:
    """Symbol i is called `s{i}`."""

    def __init__(self) -> None:
        self.terms: list[Term] = []
        """For each symbol, a term that has it at the top."""
        self._numbers: dict[Hashable, int] = {}

    def number(self, term: Constant | Structure, parts: list[str]) -> tuple[int, list[str]]:
        """The number of the symbol at the top, and the arguments in the order that goes with it."""
        key: Hashable = term
        if isinstance(term, Compound):
            key = term.name, len(parts)
        elif isinstance(term, Object):
            parts = [part for _, part in sorted(zip(term.keys, parts, strict=True))]
            key, term = frozenset(term.keys), Object(tuple(sorted(term.keys)), term.args)
        if (number := self._numbers.setdefault(key, len(self.terms))) == len(self.terms):
            self.terms.append(term)
        return number, parts

    def restored(self, term: Term) -> Term:
        def leaf(leaf: Var | Constant) -> Term:
            return (
                self.terms[int(leaf.value[1:])] if isinstance(leaf, Atom) and leaf.value[0] == "s" else leaf
            )

        def branch(structure: Structure, parts: list[Term]) -> Term:
            if not isinstance(structure, Compound) or not structure.name.startswith("s"):
                return with_args(structure, parts)
            original = self.terms[int(structure.name[1:])]
            assert isinstance(original, Compound | Object)
            while len(parts) > len(original.args):  # A flattened sum.
                parts[-2:] = [with_args(original, parts[-2:])]
            return with_args(original, parts)

        return fold([term], leaf, branch)[0]
