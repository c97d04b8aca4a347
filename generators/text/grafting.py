"""Edits of examples along a grammar: a part gives way to another of the same rule."""

from collections import defaultdict
from collections.abc import Mapping

from twinrun.generators.choices import Choices
from twinrun.generators.text.derivation import Deriver
from twinrun.generators.text.examples import FUNCTION, Example
from twinrun.generators.text.parsing import Node
from twinrun.generators.text.phrases import Phrases
from twinrun.generators.text.tokens import Splice


class Grafter:
    def __init__(self, nodes: Mapping[Example, list[Node]], deriver: Deriver, phrases: Phrases) -> None:
        self._deriver, self._phrases = deriver, phrases
        self._nodes = {
            example: [
                node for node in own if node.rule != deriver.grammar.start and not self._binds(example, node)
            ]
            for example, own in nodes.items()
        }
        self._donors: defaultdict[str, list[tuple[Example, Node]]] = defaultdict(list)
        for example, own in nodes.items():
            for node in own:
                self._donors[node.rule].append((example, node))

    @staticmethod
    def _binds(example: Example, node: Node) -> bool:
        """Whether it introduces a name that the rest of the example needs."""
        inside = {
            example.tokens[i].text
            for i in example.binders
            if node.start <= example.tokens[i].start < node.end
        }
        return any(token.text in inside and token.start >= node.end for token in example.tokens)

    def _site(self, choices: Choices, example: Example, edit: str) -> Node | None:
        nodes = self._nodes.get(example)
        return self._deriver.risks.pick(choices, nodes, lambda node: (edit, node.rule)) if nodes else None

    def graft(self, choices: Choices, example: Example) -> list[Splice]:
        if not (site := self._site(choices, example, "graft")):
            return []
        donor, node = choices.pick(self._donors[site.rule])
        text = self._phrases.moved(choices, donor, node.start, node.end, example.scope(site.start), [])
        return [(site.start, site.end, text)] if text else []

    def derive(self, choices: Choices, example: Example) -> list[Splice]:
        site = self._site(choices, example, "derive")
        if not site or not self._deriver.grammar.rules.get(site.rule):
            return []
        names = [(name, sort == FUNCTION) for name, sort in example.scope(site.start).items()]
        return [(site.start, site.end, self._deriver.fragment(choices, site.rule, names))]
