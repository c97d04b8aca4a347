"""All static checks, from modules and a query to the core form."""

from dataclasses import dataclass

from twinrun.languages.collector import collector_paused
from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.inference import Inference
from twinrun.languages.rego.lowering import Lowered
from twinrun.languages.rego.query import as_comprehension
from twinrun.languages.rego.recursion import dependencies, name_of, needed_by
from twinrun.languages.rego.scopes import STATIC_TYPE_ERROR, UNSAFE_ERROR
from twinrun.languages.rego.types import ANY, Type
from twinrun.languages.rego.values import TRUE
from twinrun.languages.source import Rejected
from twinrun.languages.tree import nodes


@dataclass(frozen=True, slots=True)
class Checked:
    program: core.Program
    needs: dict[core.Node, list[core.Node]]
    """The nodes that each node with rules needs. It comes after all of them."""
    inference: Inference
    answer_type: Type
    """The type of each value of the query."""
    calls_host: bool
    """Whether the policy or the query names a function that twinrun does not have."""


class _Policy:
    """Checked modules, to which queries can be put."""

    def __init__(self, modules: tuple[s.Module, ...]) -> None:
        self.modules = modules
        self._last: tuple[s.Body, Checked] | None = None
        self._lowered = lowered = Lowered(modules)
        for node in lowered.root.subtree():
            if node.kind == "object" and any(inner.kind == "function" for inner in node.subtree()):
                message = f"a function conflicts with the rule {name_of(node.path)}"
                raise Rejected(STATIC_TYPE_ERROR, message, node.rules[0].places[-1])
        unasked = core.Program(lowered.root, lowered.functions, core.Rule((), (), core.Const(TRUE), ()), True)
        self._needs = dependencies(unasked)
        self._inference = Inference(unasked)
        for node in self._needs:
            self._inference.define(node)
        self._check_called_rules()

    def asked(self, query: s.Body) -> Checked:
        last = self._last
        if last is None or last[0] is not query:
            lowered = self._lowered
            program = core.Program(lowered.root, lowered.functions, *self._question(query))
            self._check_called_rules()
            if lowered.unknown:
                self._check_unknown_functions(program)
            answer_type = self._inference.rule(program.query)
            checked = Checked(program, self._needs, self._inference, answer_type, bool(lowered.unknown))
            last = self._last = query, checked
        return last[1]

    def _check_called_rules(self) -> None:
        """OPA lets `f()` stand for the rule `f` only if that has no single known type."""
        called, self._lowered.called = self._lowered.called, []
        for node, call in called:
            if (found := self._inference.document(node)) != ANY and not isinstance(found, frozenset):
                raise Rejected(STATIC_TYPE_ERROR, f"{name_of(node.path)} is a rule, not a function", call.at)

    def _check_unknown_functions(self, program: core.Program) -> None:
        """One that is no host's builtin is refused, but only if the query may need it."""
        lowered = self._lowered
        reached = list(dict.fromkeys(needed_by(program, program.query.body)))
        seen = set(reached)
        for node in reached:
            reached += [other for other in dict.fromkeys(self._needs[node]) if other not in seen]
            seen.update(self._needs[node])
        uses = [use for owner in (None, *reached) for use in lowered.unknown.get(owner, ())]
        for names, at in {use.names: use for use in reversed(uses)}.values():
            if not lowered.names.is_of_host(names):
                raise lowered.names.undefined(names, at)

    def _question(self, query: s.Body) -> tuple[core.Rule, bool]:
        """The query as a rule, and whether it asks for one value. Most are a plain path, which is quick."""
        first = query[0]
        names = None if query[1:] or first.negated or first.modifiers else s.names_of(first.expression)
        if names and names[0] == "data":
            self._lowered.unknown.pop(None, None)
            lookup = core.Lookup(core.Bind("_1"), "data", tuple(map(core.Const, names[1:])))
            return core.Rule((), (), core.Var("_1"), (lookup,), places=(first.at, first.at)), True
        values, single = as_comprehension(query)
        try:
            return self._lowered.question(values, first.at), single
        except Rejected as error:
            raise self._with_full_name(error, query) from None

    def _with_full_name(self, error: Rejected, query: s.Body) -> Rejected:
        """A query stands outside every package, where the bare name of a rule is a variable."""
        if error.kind != UNSAFE_ERROR:
            return error
        used = {part.name for part in nodes(query) if isinstance(part, s.Var) and part.at == error.position}
        for module in self.modules:
            for name in used.intersection([rule.name for rule in module.rules]):
                hint = f"; the rule is {name_of((*module.package, name))}"
                return Rejected(error.kind, error.message + hint, error.position)
        return error


_recent: list[_Policy] = []
_refused: list[tuple[tuple[s.Module, ...], Rejected]] = []


def analyse(case: s.Case) -> Checked:
    """Raises `Rejected` or `Unsupported`. Asked about the same objects again, it gives the same result."""
    for policy in _recent:
        if policy.modules is case.modules:
            return policy.asked(case.query)
    for modules, error in _refused:
        if modules is case.modules:
            raise error.with_traceback(None)
    try:
        with collector_paused():
            policy = _Policy(case.modules)
    except Rejected as error:
        _refused[:] = [(case.modules, error)]
        raise
    _recent[:] = [policy, *_recent[:1]]
    return policy.asked(case.query)
