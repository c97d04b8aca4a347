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
