"""The operators and functors: how they are written, and the kinds that they take and give."""

PRECEDENCE = {
    "lor": 1, "lxor": 2, "land": 3, "bor": 4, "bxor": 5, "band": 6, "bshl": 7, "bshr": 7, "bshru": 7,
    "+": 8, "-": 8, "*": 9, "/": 9, "%": 9, "neg": 10, "^": 11,
}  # fmt: skip
PREFIXES = ("bnot", "lnot")
"""They bind as `neg` does."""
BITWISE = frozenset([*[op for op in PRECEDENCE if PRECEDENCE[op] < PRECEDENCE["+"]], *PREFIXES])

INTEGRAL = ("number", "unsigned")
NUMERIC = (*INTEGRAL, "float")
ORDERED = (*NUMERIC, "symbol")

OVERLOADS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("-", "*", "/", "^"), NUMERIC),
    **dict.fromkeys(("%", *BITWISE), INTEGRAL),
    **dict.fromkeys(("+", "min", "max"), ORDERED),
    "neg": ("number", "float"),
}
"""These take and give one kind, which is any of those listed."""
CONVERSIONS = {"to_number": "number", "to_unsigned": "unsigned", "to_float": "float", "to_string": "symbol"}
"""These take any ordered kind."""
SIGNATURES: dict[str, tuple[tuple[str, ...], str]] = {
    "strlen": (("symbol",), "number"),
    "cat": (("symbol", "symbol"), "symbol"),
    "substr": (("symbol", "number", "number"), "symbol"),
    "contains": (("symbol", "symbol"), "number"),
}
"""`cat` may have more arguments, and `contains` is a function only in the checked form."""
