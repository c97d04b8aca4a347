"""Switch `inlining`: chooses the `inline` predicates whose bodies take the place of their calls.

A predicate that is not recursive holds exactly where its body does. That body binds all its parameters, as
a call does, so the caller stays safe. Only small bodies are chosen, counting what is expanded inside them:
otherwise a chain of predicates that each call the next one twice would double at every link.
"""

from twinrun.languages.mirrorql.checks import Checked
from twinrun.languages.mirrorql.syntax import Atom, Call, descendants

_MOST_NODES = 80


def expandable(checked: Checked) -> frozenset[str]:
    sizes: dict[str, int] = {}
    for component in checked.components:
        for predicate in component:
            if predicate.body and predicate.marked("inline") and predicate.name not in checked.recursive:
                inside = descendants(predicate.body)
                size = sum(
                    [sizes.get(node.name, 1) if isinstance(node, Atom | Call) else 1 for node in inside]
                )
                if size < _MOST_NODES:
                    sizes[predicate.name] = size + 1
    return frozenset(sizes)
