"""Families of programs with one size parameter, as source text."""


def hot_loop(n: int) -> str:
    """The sum of the squares below n."""
    return f"while (i < {n}) do {{ sum = sum + i * i; i = i + 1 }}\n"


def invariant_loop(n: int) -> str:
    """Most of each pass goes on an expression of the input alone."""
    fixed = "(a * a + b * b) * (a + b) * (a - b) - (a * b + a) * (a * b - b)"
    return f'// input: {{"a": 5, "b": 3}}\nwhile (i < {n}) do {{ sum = sum + ({fixed}); i = i + 1 }}\n'


def straight_line(n: int) -> str:
    """n assignments, each to a variable of its own."""
    return '// input: {"x0": 1}\n' + "".join([f"x{i + 1} = x{i} + 1;\n" for i in range(n)])


def nested_loops(n: int) -> str:
    """Loops nested n deep. The innermost makes three passes, and the others one."""
    opening = "".join([f"while (i{level} < 1) do {{ i{level} = i{level} + 1;\n" for level in range(n - 1)])
    return opening + "while (passes < 3) do { passes = passes + 1 }" + " }" * (n - 1) + "\n"
