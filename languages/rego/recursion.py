"""Orders rules by what they depend on, and refuses a cycle."""

from graphlib import CycleError, TopologicalSorter

from twinrun.languages.rego import core
from twinrun.languages.rego.printer import show_term
from twinrun.languages.rego.syntax import dotted
from twinrun.languages.rego.values import Obj
from twinrun.languages.source import Rejected


def name_of(path: core.Path) -> str:
    return show_term(
        dotted("data", *[step for step in path if not isinstance(step, tuple | frozenset | Obj)])
    )


def reached(root: core.Node, path: tuple[core.Term, ...]) -> list[core.Node]:
    """The nodes whose rules a reference into `data` may need, whatever its variables hold."""
    found: list[core.Node] = []
    level = [root]
    for step in path:
        found += [node for node in level if node.kind != "package"]
        if isinstance(step, core.Const):
            level = [node.children[step.value] for node in level if step.value in node.children]
        else:
            level = [child for node in level for child in node.children.values()]
    return found + [node for top in level for node in top.subtree() if node.kind != "package"]


def needed_by(program: core.Program, body: core.Body) -> list[core.Node]:
    needed = []
    for statement in core.statements(body):
        if isinstance(statement, core.Lookup):
            if statement.root == "data":
                needed += reached(program.root, statement.path)
        elif isinstance(statement, core.Call):
            if statement.function in program.functions:
                needed.append(program.functions[statement.function])
        elif isinstance(statement, core.With):
            names = [change.value for change in statement.changes if isinstance(change.value, str)]
            needed += [program.functions[name] for name in names if name in program.functions]
    return needed


def _replaced_by(program: core.Program, body: core.Body) -> list[core.Node]:
    """What a `with` names. Its rules do not run, but OPA counts it towards a cycle."""
    replaced = []
    for statement in core.statements(body):
        for change in statement.changes if isinstance(statement, core.With) else ():
            if isinstance(change, core.Patch) and change.root == "data":
                replaced += reached(program.root, tuple(map(core.Const, change.path)))
            elif isinstance(change, core.Mock) and change.function in program.functions:
                replaced.append(program.functions[change.function])
    return replaced


def dependencies(program: core.Program) -> dict[core.Node, list[core.Node]]:
    """What each node with rules needs. A node comes after all that it needs."""
    graph = {
        node: [
            other
            for branch in node.branches()
            for other in needed_by(program, branch.body) + _replaced_by(program, branch.body)
        ]
        for node in program.root.subtree()
        if node.kind != "package"
    }
    earlier: set[core.Node] = set()
    for node, needed in graph.items():
        if not earlier.issuperset(needed):
            break
        earlier.add(node)
    else:
        return graph
    try:
        return {node: graph[node] for node in TopologicalSorter(graph).static_order()}
    except CycleError as error:
        cycle: list[core.Node] = error.args[1][::-1]
        names = [name_of(node.path) for node in cycle]
        chain = " -> ".join(names if len(names) < 10 else [*names[:5], "...", names[-1]])
        place = cycle[0].branches()[0].places[-1]
        raise Rejected("rego_recursion_error", f"rule {names[0]} is recursive: {chain}", place) from None
