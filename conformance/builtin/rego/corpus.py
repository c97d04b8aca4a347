"""`check rego --corpus`: the user's own policies, unchanged, on inputs that are made for them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from twinrun.builtin.rego import LANGUAGE
from twinrun.generators.choices import Choices
from twinrun.generators.rego.inputs.damage import damaged, mixed
from twinrun.generators.rego.inputs.search import Search, Seed, most_telling, replacements
from twinrun.generators.rego.inputs.steps import steps
from twinrun.languages.collector import collector_paused
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, Stop
from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.policies import Policy, survey
from twinrun.languages.rego.recursion import name_of
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.rego.slices import Slicer
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value
from twinrun.languages.source import Position, Source
from twinrun.model.errors import UsageError
from twinrun.model.language import Corpus, Coverage, Language
from twinrun.reference.rego import builtins
from twinrun.reference.rego.evaluator import Env, Evaluator, World

_FUEL = 200_000
_STEPS_A_RULE = 12_000
_STEPS = 1_500_000
"""For the search in all, which a large policy shares out among its rules."""
_EXAMPLES = 600
"""So many of the inputs that the search found run before the random ones, or more if there are more rules."""
_TESTS = 2_000


@dataclass(frozen=True)
class _Subject:
    """One definition, the inputs that were found for it, and the cases that ask about it."""

    search: Search
    seeds: Sequence[Seed]
    whole: s.Case
    """Asks for its package, or what the user asked for."""
    alone: Callable[[], s.Case]
    """Asks for its name only, so that an error in another rule cannot hide it."""


def on_corpus(corpus: Corpus, run: Callable[[s.Case], Outcome]) -> Language[s.Case]:
    if corpus.grammar or not corpus.paths:
        raise UsageError("rego takes a --corpus of policies, and no --grammar")
    found = survey(corpus.paths, corpus.inputs)
    if found.refused:
        raise found.refused[0]
    policies = [Policy([text], [], corpus.inputs) for text in found.others]
    policies += [found.policy] if found.policy else []
    rules = sum([len(module.rules) for policy in policies for module in policy.modules])
    budget = max(100, min(_STEPS_A_RULE, _STEPS // max(rules, 1)))
    with collector_paused():
        subjects = [subject for policy in policies for subject in _subjects(policy, budget)]
    if not subjects:
        raise UsageError(f"there is no Rego rule to ask about in {', '.join(map(str, corpus.paths))}")
    by_search = {id(subject.search): subject for subject in subjects}
    telling = most_telling([subject.search for subject in subjects], max(_EXAMPLES, len(subjects)))
    examples = [_case(by_search[id(search)].whole, seed) for search, seed in telling]
    examples.sort(key=partial(_policy_number, {id(x.whole.modules): n for n, x in enumerate(subjects)}))
    goals = dict(goal for policy in policies for goal in _goals(policy))
    return replace(
        LANGUAGE,
        generate=partial(_generate, subjects),
        examples=[*[case for policy in policies for case in _tests(policy)], *examples],
        coverage=[Coverage("rules held for some input", goals.values, partial(_holding, goals))],
        steps=steps,
        inflations=(),
        fuel=_FUEL,
        # The other laws would put queries and policies of their own.
        laws=[law for law in LANGUAGE.laws if law.name in ("determinism", "forgets-earlier-inputs")],
    )


def _policy_number(numbers: dict[int, int], case: s.Case) -> int:
    """Cases of one policy stay together, since engines keep only the last one prepared."""
    return numbers[id(case.modules)]


def _own_case(policy: Policy) -> s.Case:
    return policy.case(policy.texts[0].source if len(policy.texts) == 1 else Source(""))


def _asking(slicer: Slicer, case: s.Case, path: Sequence[Value]) -> s.Case:
    query = s.package_query(tuple([step for step in path if isinstance(step, str)]))
    return replace(case, modules=slicer.sliced(query), query=query)


def _tests(policy: Policy) -> Iterator[s.Case]:
    own = _own_case(policy)
    for _, query in list(policy.tests())[:_TESTS]:
        yield replace(own, modules=policy.slicer.sliced(query), query=query)


def _subjects(policy: Policy, budget: int) -> Iterator[_Subject]:
    own, asked = _own_case(policy), policy.inputs.query is not None
    slicer = Slicer(policy.without_tests())
    everything = analyse(replace(own, query=own.query if asked else (s.Statement(s.Scalar(0)),)))
    program = everything.program
    given = [Seed(x, own.data) for x in (Obj(), own.input, *own.earlier) if x is not UNDEFINED]
    seeds = _seeds_of_tests(policy, program, own.data)
    searches: dict[core.Node, list[Search]] = {}
    if asked:
        wholes = [replace(own, modules=slicer.sliced(own.query))]
    else:
        wholes = [_asking(slicer, own, package) for package in policy.packages()]
    homes = {
        (m.package, r.name): x for x in wholes for m in x.modules for r in m.rules if asked or _asks(x, m)
    }
    with_host = {id(whole) for whole in wholes if everything.calls_host and analyse(whole).calls_host}
    for node, needed in everything.needs.items():
        depth = next((n for n in range(len(node.path)) if (node.path[:n], node.path[n]) in homes), None)
        if depth is None or node.kind == "function":
            continue
        whole = homes[node.path[:depth], node.path[depth]]  # type: ignore[index]
        alone = partial(_asking, slicer, own, node.path[: depth + 1])
        if asked:
            alone = partial(replace, whole)
        elif id(whole) in with_host:
            whole = alone()
        helpful = [
            seed for other in needed for search in searches.get(other, ()) for seed in search.holding[:1]
        ]
        for rule in node.rules:
            search = Search(program, _call, node, rule)
            search.explore([*given, *helpful, *seeds.get(node.path[:depth], ())], budget)
            searches.setdefault(node, []).append(search)
            yield _Subject(search, list(search.kept), whole, alone)


def _asks(case: s.Case, module: s.Module) -> bool:
    return case.query == s.package_query(module.package)


def _seeds_of_tests(policy: Policy, program: core.Program, data: Obj) -> dict[core.Path, list[Seed]]:
    """By the packages that each test reaches."""
    seeds: dict[core.Path, list[Seed]] = {}
    for _, query in list(policy.tests())[:_TESTS]:
        node = program.root
        for step in (s.names_of(query[0].expression) or ())[1:]:
            node = node.children[step]
        found = [seed for test in node.rules for seed in replacements(program, _call, test, data)]
        for package in {module.package for module in policy.slicer.sliced(query)}:
            seeds.setdefault(package, []).extend(found)
    return seeds


def _call(name: str, args: Sequence[Value]) -> MaybeValue:
    if name == core.TEMPLATE:
        return "".join([str(part) for parts in args if isinstance(parts, tuple) for part in parts])
    with suppress(Stop):
        return builtins.call(name, args) if name in SIGNATURES else UNDEFINED
    return UNDEFINED


def _case(case: s.Case, seed: Seed) -> s.Case:
    return replace(
        case, input=seed.input, data=seed.data if isinstance(seed.data, Obj) else case.data, earlier=()
    )


def _generate(subjects: Sequence[_Subject], choices: Choices, features: frozenset[str], scale: int) -> s.Case:
    """The features decide only what the input holds: the policy is the user's."""
    number = choices.below(len(subjects))
    subject = subjects[number]

    def neighbour() -> Value:
        other = subjects[(number + choices.between(-10, 10)) % len(subjects)]
        return choices.pick(other.search.holding or other.seeds).input

    seed = choices.pick((choices.chance(0.7) and subject.search.holding) or subject.seeds)
    if choices.chance(0.5):
        seed = subject.search.wandered(choices, seed, 1 + scale)
    given = seed.input
    for other in choices.many(neighbour, 0, 1 + scale, 0.35):
        given = mixed(choices, given, other)
    for _ in choices.many(lambda: None, 0, 1 + scale, 0.45):
        given = damaged(choices, given, features)
    case = _case(subject.alone() if choices.chance(0.15) else subject.whole, seed._replace(input=given))
    return (
        replace(case, earlier=(neighbour(),))
        if "earlier-inputs" in features and choices.chance(0.3)
        else case
    )


def _goals(policy: Policy) -> Iterator[tuple[tuple[str, int], str]]:
    """Each definition and each `else`, by where it is written."""
    for module in policy.without_tests():
        for rule in module.rules:
            if not rule.default and rule.at is not module.at:
                for at in filter(None, (rule.at, *[branch.at for branch in rule.otherwise])):
                    yield _key(at), f"{name_of((*module.package, rule.name))} ({at.source.name}:{at.line})"


def _key(at: Position) -> tuple[str, int]:
    return at.source.name, at.offset


class _Witness(Evaluator):
    """The reference, noting each definition whose body has a solution."""

    def __init__(self, case: s.Case) -> None:
        super().__init__(case, Context(fuel=_FUEL))
        self.held: set[tuple[str, int]] = set()

    def heads(self, rule: core.Rule, env: Env, world: World) -> list[list[Value]]:
        if (rows := super().heads(rule, env, world)) and (at := rule.places[-1]):
            self.held.add(_key(at))
        return rows


def _holding(goals: dict[tuple[str, int], str], case: s.Case) -> list[str]:
    witness = None
    with suppress(Stop):
        witness = _Witness(case)
        witness.answer()
    return [goals[key] for key in witness.held if key in goals] if witness else []
