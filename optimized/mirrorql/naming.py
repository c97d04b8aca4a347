"""Names in the compiled Datalog. No MirrorQL name starts with `_`, so those that do are the compiler's."""

_WORDS = """
    as autoinc band bnot bor bshl bshr bshru btree btree_delete brie bxor cat contains count debug_delta
    eqrel false inline input land lnot lor lxor magic match max mean min nil no_inline no_magic ord output
    overridable printsize strlen substr sum to_float to_number to_string to_unsigned true
"""
_RESERVED = frozenset(_WORDS.split())


class Namer:
    """Hands out names that differ from each other and from Datalog's own words."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def fresh(self, stem: str) -> str:
        name = stem = f"_{stem}" if stem in _RESERVED else stem
        while name in self._uses:
            self._uses[stem] += 1
            name = f"{stem}_{self._uses[stem]}"
        self._uses[name] = 1
        return name

    def helper(self, owner: str, purpose: str) -> str:
        return self.fresh(f"_{owner.lstrip('_')}_{purpose}")
