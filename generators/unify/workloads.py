"""Families of problems with one size parameter, as source text."""


def chain(n: int) -> str:
    """X0 = X1, X1 = X2, and so on, with the last one bound."""
    return "".join([f"X{i} = X{i + 1}.\n" for i in range(n)]) + f"X{n} = a.\n"


def wide(n: int) -> str:
    return f"f({', '.join([f'X{i}' for i in range(n)])}) = f({', '.join(map(str, range(n)))}).\n"


def deep_list(n: int) -> str:
    return f"[{', '.join([f'X{i}' for i in range(n)])} | Rest] = [{', '.join(map(str, range(n)))}].\n"


def doubling(n: int) -> str:
    """Two terms of 2**n leaves each, written in 2n equations, and equated."""
    towers = [f"{name}{i + 1} = f({name}{i}, {name}{i}).\n" for name in "XY" for i in range(n)]
    return "".join(towers) + f"X{n} = Y{n}.\n"


def star(n: int) -> str:
    """X0 is equated with each other variable. Plain union-find makes one long path, and walks it often."""
    return "".join([f"X0 = X{i + 1}.\n" for i in range(n)]) + f"X{n} = a.\n"


def tournament(n: int) -> str:
    """Classes of equal size are joined in pairs, which makes even ranked ones deep. Then X0 is used often."""
    joins = [
        f"X{i + 2**level - 1} = X{min(i + 2 ** (level + 1) - 1, n)}.\n"
        for level in range(n.bit_length())
        for i in range(0, n + 1 - 2**level, 2 ** (level + 1))
    ]
    return "".join(joins) + "X0 = a.\n" * (2 * n)


def commuted(n: int) -> str:
    """Each of n equations has two solutions, and a later one rules out one of the two."""
    choices = [f"c(X{i}, Y{i}) = c(a, b).\n" for i in range(n)]
    return ":- commutative(c).\n" + "".join(choices) + "".join([f"X{i} = a.\n" for i in range(n)])


def rigid_sum(n: int) -> str:
    """Two AC sums of n + 1 arguments, which can be paired off in only one way."""
    lefts = "".join([f"p(g{i}(X{i}), " for i in range(n)])
    rights = "".join([f"p(g{i}(a), " for i in reversed(range(n))])
    return f":- ac(p).\n{lefts}Y{')' * n} = {rights}b{')' * n}.\n"


def deep_pattern(n: int) -> str:
    """One pattern against a term that is n deep."""
    return f"forall x, y: F(x, y) = {'g(y, ' * n}x{')' * n}.\n"


def staircase(n: int) -> str:
    """Each variable is at least 1 above the last, and the ends leave no room, so that Xi is i."""
    return "".join([f"{{X{i + 1} >= X{i} + 1}}.\n" for i in range(n)]) + f"{{X0 = 0, X{n} =< {n}}}.\n"
