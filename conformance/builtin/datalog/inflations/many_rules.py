"""Inflations that add much text: relations, rules, atoms, columns, operators and instances."""

from collections.abc import Callable

from twinrun.builtin.datalog.inflations.building import Output, wrapped
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.datalog.values import NIL, Record
from twinrun.model.inflation import Large, Small


def relations(small: Small[Program]) -> Large[Program]:
    """Each is made from the one before. They may be one recursion, and some lead nowhere."""
    output, choices, n, every = Output(small), small.choices, small.size, set(range(5))
    forms: list[tuple[str, Callable[[set[int]], set[int]]]] = [
        ("NEXT(x) :- LAST(x).", lambda held: held),
        ("NEXT((x + 1) % 5) :- LAST(x).", lambda held: {(x + 1) % 5 for x in held}),
        ("NEXT(y) :- LAST(x), turn(x, y).", lambda held: {(x + 2) % 5 for x in held}),
        ("NEXT(x) :- turn(x, _), !LAST(x).", lambda held: every - held),
        ("NEXT(m) :- m = max x : { LAST(x) }.", lambda held: {max(held)}),
    ]
    is_ring, used = (
        choices.chance(0.3),
        choices.pick([forms, forms[:4], forms[:3], *[[f] for f in forms[:4]]]),
    )
    used = [form for form in used if form in forms[:3]] or forms[:1] if is_ring else used
    inlines = choices.chance(0.3) and not is_ring and all([form in forms[:3] for form in used])
    lines = [".decl turn(a: number, b: number)", *[f"turn({x}, {(x + 2) % 5})." for x in range(5)]]
    lines += [".decl hop0(x: number)", "hop0(0) :- OWN. hop0(1)."]
    lines += [f"hop0(x) :- hop{n}(x), turn(x, 9)."] * is_ring
    held = {0, 1}
    for i in range(1, n + 1):
        rule, effect = choices.pick(used)
        held, mark = effect(held), " inline" * (choices.chance(0.5) and inlines and i < n)
        lines += [
            f".decl hop{i}(x: number){mark}",
            rule.replace("NEXT", f"hop{i}").replace("LAST", f"hop{i - 1}"),
        ]
        lines += [f".decl dead{i}(x: number) dead{i}(x + 1) :- hop{i}(x)."] * choices.chance(0.1)
    return output.large("\n".join(lines), {f"hop{n}": zip(held)})


def rules(small: Small[Program]) -> Large[Program]:
    """Of one relation, or the alternatives of one rule. Each adds a row of its own, or is dead."""
    output, choices, n = Output(small), small.choices, small.size
    is_grouped, source, mark = choices.chance(0.3), choices.pick(("seed", "part")), choices.chance(0.5)
    is_dead = [i % 4 == 3 for i in range(n)]
    bodies = [f"{source}(x), x = {-1 if is_dead[i] else 0}, y = x + {i + 1}" for i in range(n)]
    text = f""".decl seed, big(x: number) .decl part(x: number) {"inline" * (mark and source == "seed")}
        seed(0) :- OWN. part(x) :- seed(x). big(y) :- part(y), y != 1.\n"""
    text += "\n".join([f"part(y) :- {body}." for body in ([" ; ".join(bodies)] if is_grouped else bodies)])
    return output.large(text, {"big": [(0,), *[(i + 1,) for i in range(1, n) if not is_dead[i]]]})


def body(small: Small[Program]) -> Large[Program]:
    """A walk round a ring, in which every step matters. It is asked for from one node, or from all."""
    output, choices, n = Output(small), small.choices, small.size
    forms = ("turn({0}, {1})", "back({1}, {0})", "{1} = ({0} + 1) % 101", "turn({0}, {1}), !turn({1}, {0})")
    used, order = choices.pick((forms, forms[:1], forms[:2], forms[1:2])), choices.pick((1, 1, -1))
    start, mark = choices.pick(("3", "x")), choices.pick(("", "inline"))
    steps = ["turn(v0, _)", *[choices.pick(used).format(f"v{i}", f"v{i + 1}") for i in range(n)]]
    text = f""".decl turn, back, big(a: number, b: number) .decl walk(a: number, b: number) {mark}
        {" ".join([f"turn({x}, {(x + 1) % 101})." for x in range(101)])}
        back(b, a) :- turn(a, b), OWN. walk(v0, v{n}) :- {", ".join(steps[::order])}.
        big({start}, y) :- walk({start}, y)."""
    return output.large(text, {"big": [(x, (x + n) % 101) for x in (range(101) if start == "x" else [3])]})


def columns(small: Small[Program]) -> Large[Program]:
    """Each row differs from a plain one in one cell. They are joined, negated, and asked for by that cell."""
    output, choices, n = Output(small), small.choices, small.size + 1
    kind, plain, odd = choices.pick((("number", 0, 1), ("number", 7, -(2**31)), ("symbol", "a", "b")))
    rows = [tuple([odd if i == place else plain for i in range(n)]) for place in range(-1, n)]
    names = [f"v{i}" for i in range(n)]
    cells, written = ", ".join(names), f'"{odd}"' if kind == "symbol" else odd
    lines = [f".decl given, some, wide, big, asked({', '.join([f'{name}: {kind}' for name in names])})"]
    for name, own in (("given", rows), ("some", rows[::2])):
        lines += [f"{name}({', '.join(map(repr, row))}).".replace("'", '"') for row in own]
    lines.append(f"wide({cells}) :- given({cells}), OWN.")
    lines.append(f"big({cells}) :- wide({cells}), given({cells}), !some({cells}).")
    places = sorted({0, n // 3, n // 2, max(n - 3, 0), n - 2, n - 1})
    for place in places:
        bound = ", ".join([str(written) if i == place else name for i, name in enumerate(names)])
        lines.append(f"asked({bound}) :- wide({bound}).")
    return output.large("\n".join(lines), {"big": rows[1::2], "asked": [rows[i + 1] for i in places]})


def deep_terms(small: Small[Program]) -> Large[Program]:
    output, choices = Output(small), small.choices
    wrappers: list[tuple[str, Callable[[int], int]]] = [
        ("({} + 3)", lambda value: value + 3),
        ("(5 - {})", lambda value: 5 - value),
        ("(-({}))", lambda value: -value),
        ("({} * 3)", lambda value: value * 3),
        ("max({}, -9)", lambda value: max(value, -9)),
    ]
    used = choices.pick((wrappers, wrappers[:4], wrappers[:3], wrappers[:1], wrappers[1:2]))
    place, term, values = (
        choices.pick(("big(x, {}) :- at(x).", "big(x, y) :- at(x), y = {}.")),
        "x",
        [0, 1, 2],
    )
    for _ in range(small.size):
        text, effect = choices.pick(used)
        term, values = text.format(term), [wrapped(effect(value)) for value in values]
    text = ".decl at(x: number) .decl big(x: number, y: number) at(0) :- OWN. at(1). at(2). "
    text += place.format(term)
    return output.large(text, {"big": enumerate(values)})


def deep_records(small: Small[Program]) -> Large[Program]:
    """Two lists that differ only at the far end are built, compared and taken apart."""
    output, n = Output(small), small.size
    branch, declared, link, end = small.choices.pick(
        (
            ("", "[head: number, tail: Chain]", "[{}, {}]", "nil"),
            ("$Link", "End {} | Link {head: number, tail: Chain}", "$Link({}, {})", "$End()"),
        )
    )
    # Python gives -1 and -2 one hash, so such lists are compared to their ends, which takes cubic time here.
    other = -2 if n < 70 else -3
    text = f""".type Chain = {declared} .decl built(n: number, c: Chain) .decl rest, shallow(c: Chain)
        .decl big(n: number) .decl lists(n: number)
        built(0, {link.format(-1, end)}) :- OWN. built(0, {link.format(other, end)}).
        built(n + 1, {link.format("n", "c")}) :- built(n, c), n < {n}.
        rest(c) :- built({n}, c). rest(c) :- rest({link.format("_", "c")}).
        big(h) :- rest({link.format("h", "_")}). lists(k) :- k = count : {{ built({n}, _) }}.
        shallow(c) :- built({min(n, 40)}, c)."""
    lists = [Record("$End") if branch else NIL] * 2
    for heads in [(-1, other), *[(i, i) for i in range(min(n, 40))]]:
        lists = [Record(branch, pair) for pair in zip(heads, lists, strict=True)]
    return output.large(text, {"big": zip([other, *range(-1, n)]), "lists": [(2,)], "shallow": zip(lists)})


def instances(small: Small[Program]) -> Large[Program]:
    """Each adds 1 to what the one before gives. A quarter as many components inherit the rule."""
    n, depth = small.size, min(small.size // 4, 60)
    lines = [".comp Step0<T> { .decl given, next(x: T) next(x + 1) :- given(x). }"]
    lines += [f".comp Step{i + 1}<T> : Step{i}<T> {{ }}" for i in range(depth)]
    lines += [f".init step{i} = Step{i % (depth + 1)}<number>" for i in range(n)]
    lines += [f"step{i + 1}.given(x) :- step{i}.next(x)." for i in range(n - 1)]
    lines.append(f".decl big(x: number) step0.given(0) :- OWN. big(x) :- step{n - 1}.next(x).")
    return Output(small).large("\n".join(lines), {"big": [(n,)]})
