"""Large policies: many rules, long chains, long bodies and deep terms."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from twinrun.builtin.rego.inflations.annex import Annex, unchanged
from twinrun.generators.rego.features import size
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.values import UNDEFINED, Obj
from twinrun.model.inflation import Large, Small, require

_Small = Small[s.Case]
_Large = Large[s.Case]


def _is_light(small: _Small, nodes: int) -> None:
    require(small.outcome.value.result not in (UNDEFINED, Obj()) and nodes // 3 < size(small.case) <= nodes)
    small.run(small.case, 200)


def copies(small: _Small) -> _Large:
    """A definition that is there already adds nothing, and conflicts with nothing."""
    _is_light(small, 40)
    return unchanged(
        small,
        [
            [*x.rules, *[rule for rule in x.rules if not rule.default] * small.size]
            for x in small.case.modules
        ],
    )


def dead_rules(small: _Small) -> _Large:
    """Functions that nothing calls, and definitions that never hold, around the case's own."""
    _is_light(small, 150)
    choices, modules = small.choices, small.case.modules
    live = [(n, x) for n, module in enumerate(modules) for x in module.rules if not x.default and x.body]
    require(live)
    rules = [list(module.rules) for module in modules]
    own, rule = choices.pick(live)
    for number in range(small.size):
        never = s.Statement(s.Binary("==", s.dotted("input", "absent"), s.Scalar(number)))
        dead = [s.Rule(f"unused{number}", s.Scalar(number), params=(s.Var("_"),))]
        dead += [replace(rule, body=(never, *rule.body), otherwise=())] * (number % 4 == 0)
        for each in dead:
            rules[own].insert(choices.below(len(rules[own]) + 1), each)
    return unchanged(small, rules)


def statements(small: _Small) -> _Large:
    """Statements that hold, among each body's own."""
    _is_light(small, 90)
    require(0 < sum([bool(rule.body) for module in small.case.modules for rule in module.rules]) <= 3)

    def padded(rule: s.Rule) -> s.Rule:
        body = list(rule.body)
        for number in range(small.size if body else 0):
            statement = s.Statement(s.Unify(":=", s.Var(f"spare{number}"), s.Scalar(number)))
            body.insert(small.choices.below(len(body) + 1), statement)
        return replace(rule, body=tuple(body))

    return unchanged(small, [map(padded, module.rules) for module in small.case.modules])


def definitions(small: _Small) -> _Large:
    """Most are ruled out by a test of the input or of an argument. The last always holds."""
    big, n = Annex(small), small.size
    last, half = big.put("last", n - 1, "input"), big.put("half", (n - 1) % 2, "input")
    for i in range(n):
        test = small.choices.pick(
            (f"{half} == {i % 2}", f"{half} in [{i % 2}, {i + 2}]", f"{i % 2} = {half}")
        )
        big.define(
            f"some_hold contains {i} if {test}", f"twice({i}) := {2 * i}", f"one := {i} if {last} == {i}"
        )
    big.expect("some_hold", set(range((n - 1) % 2, n, 2)))
    big.expect("one", n - 1)
    big.rule("doubled", f":= [twice(x) | some x in numbers.range({big.zero}, {n})]", list(range(0, 2 * n, 2)))
    return big.large()


def rules(small: _Small) -> _Large:
    """All are read, by name and by a loop. The module also has an import."""
    big, n = Annex(small), small.size
    for i in range(n):
        big.rule(f"r{i}", f":= {big.zero} + {i}" if i % 2 else f":= {i}", i)
        big.define(f"keyed.k{i} := [{i}, r{i}]" if i % 3 else f"keyed.k{i} := {{{i}: r{i}}}")
    big.expect("keyed", {f"k{i}": [i, i] if i % 3 else {i: i} for i in range(n)})
    big.rule(
        "again",
        f":= [r0, r{n - 1}, keyed.k0[0], count([k | some k, _ in keyed]), nought]",
        [0, n - 1, 0, n, 0],
    )
    return big.large(imports=f"import {big.zero} as nought")


def chain(small: _Small) -> _Large:
    big, n = Annex(small), small.size
    start = big.put("start", 0, "input")
    big.rule("a", f":= [link{n}, step{n}({start}), step{n}(1)]", [n, n, n + 1])
    big.rule("b", f":= x if x := link{n} with {start} as 5", n + 5)
    big.rule("link0", f":= {start}", 0)
    big.define("step0(x) := x")
    forms = (":= {} + 1", ":= y if y := {} + 1", ":= y + 1 if some y in [{}]")
    used = small.choices.pick((forms, forms[:1], forms[:2]))
    for i in range(n):
        big.rule(f"link{i + 1}", small.choices.pick(used).format(f"link{i}"), i + 1)
        big.define(f"step{i + 1}(x) " + small.choices.pick(used).format(f"step{i}(x)"))
    return big.large()


def else_chain(small: _Small) -> _Large:
    """Every later branch holds too."""
    big, n = Annex(small), small.size
    last = big.put("last", n - 1)
    big.define("first(x) " + " else ".join([f":= {i} if x <= {i}" for i in range(n)]) + " else := -1")
    big.rule("late", " else ".join([f":= {i} if {last} <= {i}" for i in range(n + 1)]), n - 1)
    asked = [0, n // 2, n - 1, n]
    big.rule("firsts", f":= [first(x) | some x in {big.put('asked', asked)}]", [*asked[:-1], -1])
    return big.large()


def variables(small: _Small) -> _Large:
    """Each is bound by the one before, in order and against it, and a comprehension captures them all."""
    big, n = Annex(small), small.size
    names = [f"v{i}" for i in range(n + 1)]
    links, listed = [f"{b} = {a} + 1" for a, b in pairwise(names)], ", ".join(names)
    starts, rows = big.put("starts", [0, 1]), [tuple(range(k, k + n + 1)) for k in (0, 1)]
    big.rule("forward", f"contains [{listed}] if {{ some v0 in {starts}; {'; '.join(links)} }}", set(rows))
    backward = "; ".join([f"row = [[{listed}] | true]", *links[::-1], f"v0 = {starts}[_]"])
    big.rule("backward", f"contains row[0] if {{ {backward} }}", set(rows))
    big.rule("unpacked", f"contains [v0, v{n}] if some [{listed}] in forward", {(0, n), (1, n + 1)})
    return big.large()


def arguments(small: _Small) -> _Large:
    """The calls differ only in the last."""
    big, n = Annex(small), small.size
    names, same = ", ".join([f"v{i}" for i in range(n)]), ", ".join([big.zero, *map(str, range(1, n))])
    big.define(f"wide({names}, last) := [{names}, last]")
    big.define(*[f"chosen({', '.join(map(str, range(n)))}, {k}) := {k}" for k in (1, 2)])
    big.rule("rows", f":= [wide({same}, k) | some k in [1, 2]]", [[*range(n), k] for k in (1, 2)])
    big.rule("choices", f":= [chosen({same}, k) | some k in [1, 2, 3]]", [1, 2])
    big.rule("text", f':= sprintf("{"%d," * n}", [{same}])', "".join([f"{i}," for i in range(n)]))
    return big.large()


def tests(small: _Small) -> _Large:
    """Two definitions test many fields, and differ in the last. `with` replaces them all."""
    big, n = Annex(small), small.size
    fields = [big.put(f"f{i}", i, "input") for i in range(n)]
    same = "; ".join([f"{field} == {i}" for i, field in enumerate(fields[:-1])] or ["true"])
    big.define(*[f"level := {k} if {{ {same}; {fields[-1]} == {n - 1 + k} }}" for k in (0, 1)])
    big.expect("level", 0)
    big.rule("raised", f":= x if x := level with {fields[-1]} as {n}", 1)
    big.rule("fields", f":= [{', '.join(fields)}]", list(range(n)))
    changes = " ".join([f"with {field} as {i + 1}" for i, field in enumerate(fields)])
    big.rule("replaced", f":= x if x := fields {changes}", list(range(1, n + 1)))
    return big.large()


def modules(small: _Small) -> _Large:
    """Each package imports the one before, and each adds to one that they share."""
    big, n = Annex(small), small.size
    texts = [f"package many.m0\nv := {big.zero}"]
    texts += [f"package many.m{i + 1}\nimport data.many.m{i} as before\nv := before.v + 1" for i in range(n)]
    texts += [f"package shared\nall_of contains {i}" for i in range(n)]
    big.rule("each", ":= {name: m.v | some name, m in data.many}", {f"m{i}": i for i in range(n + 1)})
    big.rule("together", ":= data.shared.all_of", set(range(n)))
    return big.large(modules="\n".join(texts))


def deep_terms(small: _Small) -> _Large:
    big, choices = Annex(small), small.choices
    wrappers = ("[{}][0]", '{{"k": {}}}.k', "same({})", "max([{}])", "[{} | true][0]")
    used = choices.pick([wrappers, wrappers, *[(each,) for each in wrappers]])
    term, total, value = "own", big.zero, 0
    for level in range(small.size):
        term = choices.pick(used).format(term)
        total, value = choices.pick(((f"({total} + {level})", value + level), (f"(1 - {total})", 1 - value)))
    big.define("same(x) := x")
    big.rule("wrapped", f":= {term}", big.own)
    big.rule("total", f":= {total}", value)
    big.rule("flat", f":= {big.zero}{' - 1' * small.size}", -small.size)
    return big.large()


def deep_scopes(small: _Small) -> _Large:
    """The innermost reads the variable of the outermost and of the nearest. `with` nests too."""
    big, n = Annex(small), small.size
    start = big.put("start", 0, "input")
    term, test = f"[v0, v{n}]", f"v{n} == v0 + {n}"
    big.define(f"under0(_) := {start}")
    for i in range(n, 0, -1):
        term = f"[{term} | some v{i} in [v{i - 1} + 1]][0]"
        test = f"every v{i} in [v{i - 1} + 1] {{ {test} }}"
        big.define(f"under{i}(x) := y if y := under{i - 1}(x) with {start} as {start} + 1")
    starts = big.put("starts", [0, 1])
    big.rule("ends", f":= [{term} | some v0 in {starts}]", [[0, n], [1, n + 1]])
    big.rule("all_hold", f":= [v0 | some v0 in {starts}; {test}]", [0, 1])
    big.rule("patched", f":= [under{n}(0), under0(0)]", [n, 0])
    return big.large()


def deep_paths(small: _Small) -> _Large:
    """Into documents, heads and packages. Two paths differ only in their last step."""
    big, steps = Annex(small), ".k" * small.size

    def nested(leaf: Any) -> Any:
        for _ in range(small.size):
            leaf = {"k": leaf}
        return leaf

    for place in ("data", "input"):
        deep = big.put("deep", nested({"a": 1, "b": 2}), place)
        big.rule(f"read_{place}", f":= [{deep}{steps}.a, {deep}{steps}.b]", [1, 2])
        big.rule(
            f"patched_{place}", f":= x if x := {deep} with {deep}{steps}.a as 3", nested({"a": 3, "b": 2})
        )
    big.define(*[f"found contains {k} if {deep}{steps}.{step} == 2" for k, step in enumerate("ab")])
    big.expect("found", {1})
    big.define(f"head{steps}.a := 1", f"head{steps}[k] := 2 if some k in [`b`]")
    big.expect("head", nested({"a": 1, "b": 2}))
    big.rule("merged", f":= object.union({deep}, patched_input)", nested({"a": 3, "b": 2}))
    big.rule("got", f":= object.get({deep}, [{'`k`, ' * small.size}`b`], 0)", 2)
    big.rule("packaged", ":= data.low", nested({"a": 0}))
    return big.large(modules=f"package low{steps}\na := {big.zero}")


def long_names(small: _Small) -> _Large:
    big, p = Annex(small), "n" * small.size + "_"
    for k in (1, 2):
        big.rule(f"{p}r{k}", f":= {big.put(f'{p}{k}', k)}", k)
        big.define(f"{p}f{k}({p}x, {p}y) := [{k}, {p}x, {p}y]")
    big.rule("both", f":= [{p}f1({p}r1, {p}r2), {p}f2({p}r1, {p}r2)]", [[1, 1, 2], [2, 1, 2]])
    big.rule("packaged", f":= [data.{p}1.v, data.{p}2.v]", [1, 2])
    return big.large(modules=f"package {p}1\nv := 1\npackage {p}2\nv := 2")


def decisions(small: _Small) -> _Large:
    big, n = Annex(small), small.size
    small.run(small.case, 30)
    user, table = big.put("user", n, "input"), big.put("table", list(range(n + 1)), "data")
    big.define("next(x) := x + 1")
    big.rule(
        "seen", f":= [next({user}), {table}[{user}], [x | some x in [0, {n}]; x == {user}]]", [n + 1, n, [n]]
    )
    return big.large(earlier=[{"the_user": i} for i in range(n)])
