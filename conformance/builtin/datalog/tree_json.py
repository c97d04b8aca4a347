"""The `ast` of the protocol. A field newer than the first release appears only where it says something."""

from typing import Any

from twinrun.builtin.datalog.answers import cell_to_json
from twinrun.generators.datalog.packaging import without_hints
from twinrun.languages.datalog.syntax import Program, with_tables_as_facts
from twinrun.languages.datalog.values import Record, Unsigned
from twinrun.languages.tree import tree_to_json

_LATER = frozenset(
    ["subsumptions", "limits", "components", "instances", "pragmas", "hints", "overridable", "plan"]
)


def ast(program: Program) -> Any:
    """As in the source that goes with it, loaded tables are facts."""
    program = with_tables_as_facts(program if program.shows_hints else without_hints(program))
    return _trimmed(tree_to_json(program))


def _trimmed(tree: Any) -> Any:
    if isinstance(tree, list):
        return list(map(_trimmed, tree))
    if isinstance(tree, dict):
        optional = _LATER | {"branches"} if tree["node"] == "TypeDeclaration" else _LATER
        kept = [
            key for key in tree if key not in ("tables", "shows_hints") and (tree[key] or key not in optional)
        ]
        return {key: _trimmed(tree[key]) for key in kept}
    if isinstance(tree, Record):
        return {"node": "Record", "branch": tree.branch, "fields": list(map(_trimmed, tree.fields))}
    return {"node": "Unsigned", "value": int(tree)} if isinstance(tree, Unsigned) else cell_to_json(tree)
