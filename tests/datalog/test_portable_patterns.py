import pytest

from twinrun.builtin.datalog.peers.patterns import is_portable

SHARED = [
    "",
    "a.*",
    "a|b",
    "a?b?",
    "[^a]*",
    "(a|b)+",
    "[0-9]{2}",
    "a{1,}",
    "^(?:a)$",
    r"a\.b",
    "[a-z_-]",
    "é",
]
DIFFERING = [
    *["(?!b).*", "a{,2}", "[[:alpha:]]+", "(?i)a", "(?P<n>a)", r"(a)\1", r"\w", r"\b", "a*+", "a**", "a$b"],
    *[
        "[a&&b]",
        "[a--b]",
        "[]a]",
        "[^]",
        "[z-a]",
        "[é]",
        "é+",
        "a{",
        "a}",
        "a{2,1}",
        "a{1001}",
        "(a{99}){99}",
    ],
    *["(", ")(", "a)|(b", "*a", "[a", "a\\", "(" * 300 + ")" * 300],
]


@pytest.mark.parametrize("pattern", SHARED + DIFFERING)
def test_only_what_the_dialects_share_is_portable(pattern):
    assert is_portable(pattern, ["ab", "a\n"]) == (pattern in SHARED)


@pytest.mark.parametrize(
    ("pattern", "text", "portable"),
    [(".", "é", False), ("[^a]{2}", "é", False), ("a.*", "é", True), (".*", "\r", False), ("a", "\r", True)],
)
def test_any_character_depends_on_the_text(pattern, text, portable):
    assert is_portable(pattern, [text]) == portable
