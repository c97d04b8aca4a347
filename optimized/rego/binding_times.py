"""Which statements mean the same in every decision, once their variables are known.

They are those that reach neither the input nor anything that a `with`, anywhere in the policy, replaces.
"""

from twinrun.languages.rego import core
from twinrun.languages.rego.analysis import Checked
from twinrun.languages.rego.recursion import needed_by
from twinrun.languages.rego.values import MaybeValue, Obj


class BindingTimes:
    def __init__(self, checked: Checked, data: Obj) -> None:
        self._program = checked.program
        self.mocked: set[str] = set()
        self._patched: set[core.Path] = set()
        bodies = {node: [branch.body for branch in node.branches()] for node in checked.needs}
        for body in [self._program.query.body, *[body for own in bodies.values() for body in own]]:
            for statement in core.statements(body):
                for change in statement.changes if isinstance(statement, core.With) else ():
                    if isinstance(change, core.Mock):
                        self.mocked.add(change.function)
                    elif change.root == "data":
                        self._patched.add(_overwritten(data, change.path))
        self._varying: set[core.Node] = set()
        for node, needed in checked.needs.items():
            if not self._varying.isdisjoint(needed) or any(map(self._reaches_out, bodies[node])):
                self._varying.add(node)

    def is_fixed(self, statement: core.Statement) -> bool:
        body = (statement,)
        return not self._reaches_out(body) and self._varying.isdisjoint(needed_by(self._program, body))

    def may_be_patched(self, path: tuple[core.Term, ...]) -> bool:
        """A number may stand for its numeral, so only a different string keeps clear of a patch."""
        keys = [step.value if isinstance(step, core.Const) else None for step in path]
        return any(
            all(not isinstance(key, str) or key == other for key, other in zip(keys, patched, strict=False))
            for patched in self._patched
        )

    def _reaches_out(self, body: core.Body) -> bool:
        for statement in core.statements(body):
            if isinstance(statement, core.Lookup):
                if statement.root == "input" or (
                    statement.root == "data" and self.may_be_patched(statement.path)
                ):
                    return True
            elif isinstance(statement, core.Call) and statement.function in self.mocked:
                return True
        return False


def _overwritten(stored: MaybeValue, path: core.Path) -> core.Path:
    """A patch turns whatever is on its way into an object, and so replaces all of an array that it meets."""
    for depth, key in enumerate(path):
        if type(stored) is not Obj:
            return path[:depth]
        stored = stored.get(key, Obj())
    return path
