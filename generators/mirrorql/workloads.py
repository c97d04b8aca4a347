"""Families of programs with one size parameter, as source text."""


def binding_disjunctions(n: int) -> str:
    """n two-way `or`s in a row, each binding a variable from the one before: 2^n ways to reach 0 or 1."""
    variables = ", ".join([f"x{i}: int" for i in range(n)])
    links = " and ".join([f"(x{i + 1} == x{i} or x{i + 1} == 1 - x{i})" for i in range(n)])
    return f"[output] fn last(x{n}: int) {{ exists(|{variables}| x0 == 0 and {links}) }}\n"


def testing_disjunctions(n: int) -> str:
    """n two-way `or`s that only test, and stand before what binds their variables. (0, 0) fails the last."""
    tests = " and ".join([f"(x != {n - 1 - i} or y > {i + 1 - n})" for i in range(n)])
    return f"[output] fn kept(x: int, y: int) {{ {tests} and x in [0 .. 1] and y in [0 .. 1] }}\n"


def nested_quantifiers(n: int) -> str:
    """`forall` within `forall`, n deep, on values that come from a recursion. It holds for 0 to 3."""
    test = f"v{n} < 4"
    for i in range(n, 0, -1):
        test = f"forall(|v{i}: int| same(v{i - 1}, v{i}), {test})"
    return (
        "fn same(a: int, b: int) { a in [0 .. 9] and b == a }\n"
        f"[output] fn up(v0: int) {{ v0 == 0 or up(v0 - 1) and {test} }}\n"
    )


def doubling_inlines(n: int) -> str:
    """n `inline` predicates, each calling the one before twice. The last holds for 0 to 2."""
    links = [f"[inline] fn p{i + 1}(x: int) {{ p{i}(x) and p{i}(2 - x) }}\n" for i in range(n)]
    return f"fn p0(x: int) {{ x in [0 .. 3] }}\n{''.join(links)}[output] fn last(x: int) {{ p{n}(x) }}\n"


def reachability(n: int) -> str:
    """The nodes that a chain of n links leads to from 0."""
    return (
        f"fn link(a: int) -> int {{ a in range(0, {n}) and result == a + 1 }}\n"
        "[output] fn reached(b: int) { b == 0 or exists(|a: int| reached(a) and b == link(a)) }\n"
    )


def long_walk(n: int) -> str:
    """Where walks of n steps from 0 end, on the complete graph of two nodes: there are 2^n of them."""
    variables = ", ".join([f"x{i}: int" for i in range(n)])
    steps = " and ".join([f"step(x{i}, x{i + 1})" for i in range(n)])
    return (
        "fn step(a: int, b: int) { a in [0 .. 1] and b in [0 .. 1] }\n"
        f"[output] fn last(x{n}: int) {{ exists(|{variables}| x0 == 0 and {steps}) }}\n"
    )
