"""A program while it is generated."""

from collections.abc import Sequence

from twinrun.generators.datalog.features import WIDE
from twinrun.generators.datalog.vocabulary import Signature, Vocabulary
from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.syntax import Fact, Rule, TypeDeclaration

# In each list, any two types overlap, so that any two columns of a kind can be joined.
_TYPE_NAMES = {"number": ("number", "Id", "Key", "Count"), "symbol": ("symbol", "Name", "Label", "Text")}
_GIVEN_NAMES = "efgh"
_DERIVED_NAMES = "pqrst"


class Draft:
    def __init__(self, vocabulary: Vocabulary, scale: int) -> None:
        self.vocabulary = vocabulary
        self.scale = scale
        self.given: list[Signature] = []
        self.derived: list[Signature] = []
        self.facts: list[Fact] = []
        self.rules: list[Rule] = []
        self._choices = vocabulary.choices
        self._typed = vocabulary.sometimes("types", 0.15)

    def types(self) -> list[TypeDeclaration]:
        declarations = []
        for kind in self.vocabulary.domains if self._typed else ():
            _, subtype, union, alias = _TYPE_NAMES[kind]
            declarations += [
                TypeDeclaration(subtype, (kind,), subtype=True),
                TypeDeclaration(f"Other{subtype}", (kind,), subtype=True),
                TypeDeclaration(union, (subtype, f"Other{subtype}")),
                TypeDeclaration(alias, (kind,)),
            ]
        return declarations

    def declare(self, kinds: Sequence[Kind], given: bool = False, plain: bool = False) -> Signature:
        """A new relation, which may be an eqrel unless it is to be `plain`."""
        family, names = (self.given, _GIVEN_NAMES) if given else (self.derived, _DERIVED_NAMES)
        lap, letter = divmod(len(family), len(names))
        types = [self._choices.pick(_TYPE_NAMES[kind]) for kind in kinds] if self._typed else kinds
        relation = Signature(f"{names[letter]}{lap or ''}", tuple(kinds), tuple(types))
        if not plain and len(kinds) == 2 and types[0] == types[1]:
            relation.eqrel = self.vocabulary.sometimes("eqrel", 0.08 if given else 0.25)
        family.append(relation)
        return relation

    def some_kinds(self) -> list[Kind]:
        arity = self._choices.pick((1, 2, 1, 2, 2, 3))
        if self.vocabulary.sometimes("nullary", 0.08):
            arity = 0
        elif self.vocabulary.sometimes("wide-rows", 0.1):
            arity = self._choices.between(WIDE, 7)
        return [self.vocabulary.kind() for _ in range(arity)]

    def add_facts(self, relation: Signature, count: int) -> None:
        value = self.vocabulary.value
        self.add_rows(relation, [tuple(map(value, relation.kinds)) for _ in range(count)])

    def add_rows(self, relation: Signature, rows: Sequence[Row]) -> None:
        relation.samples += rows
        self.facts += [Fact(relation.name, row) for row in rows]
