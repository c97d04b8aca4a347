"""Highlighting programs, by the Pygments lexer of the language's name or else by general rules."""

from functools import cache
from html import escape
from itertools import groupby

from markupsafe import Markup
from pygments.lexer import Lexer, RegexLexer
from pygments.lexers import get_all_lexers, get_lexer_by_name
from pygments.token import Comment, Keyword, Name, Number, Operator, String, Text

from twinrun.reports.text import head, visible

_MAX_PROGRAM = 6_000
_BUDGET = 150_000  # characters in a page, which take about a second; programs past it are plain
_CLASSES = (
    (Comment, "c"),
    (Keyword, "k"),
    (Operator.Word, "k"),
    (Name.Builtin, "f"),
    (Name.Function, "f"),
    (Name.Class, "v"),
    (String, "s"),
    (Number, "n"),
    (Operator, "o"),
)
_COMMON_KEYWORDS = (
    "and|assert|break|case|class|continue|def|do|else|end|exists|extends|false|fn|for|forall|from|function|if|"
    "import|in|let|not|null|or|predicate|return|select|skip|then|true|var|where|while|with"
)


class _GeneralLexer(RegexLexer):
    """What most languages have in common. A comment must start its line, where it cannot be an operator."""

    tokens = {  # noqa: RUF012 (Pygments declares it as an instance variable)
        "root": [
            (r"^[ \t]*(//|[#%;]).*", Comment),
            (r'"(\\.|[^"\\\n])*"?', String),
            (r"\d[\w.]*\w|\d", Number),
            (rf"({_COMMON_KEYWORDS})\b|^\.\w+", Keyword),
            (r"\w+(?=\()", Name.Function),
            (r"[A-Z]\w*", Name.Class),
            (r"[-+*/%<>=!&|^~:]+", Operator),
            (r"\w+|[\s\S]", Text),
        ]
    }


class Highlighter:
    """Highlights the programs of one page."""

    def __init__(self) -> None:
        self._budget = _BUDGET

    def html(self, source: str, language: str) -> Markup:
        shown = visible(head(source.replace("\r\n", "\n").rstrip("\n"), _MAX_PROGRAM))
        self._budget -= len(shown)
        if self._budget < 0:
            return Markup.escape(shown)
        # Lexers want a last newline. Unlike get_tokens, this changes nothing else in the text.
        tokens = _lexer(language).get_tokens_unprocessed(shown + "\n")
        spans = [
            (name, "".join(token[2] for token in group))
            for name, group in groupby(tokens, key=lambda token: _class_of(token[1]))
        ]
        spans[-1] = (spans[-1][0], spans[-1][1].removesuffix("\n"))
        return Markup(
            "".join(
                f'<span class="{name}">{escape(piece)}</span>' if name else escape(piece)
                for name, piece in spans
            )
        )


@cache
def _lexer(language: str) -> Lexer:
    # Asking for an unknown name would load every installed plugin.
    if any(language in aliases for _, aliases, _, _ in get_all_lexers(plugins=False)):
        return get_lexer_by_name(language)
    return _GeneralLexer()


@cache
def _class_of(token: tuple[str, ...]) -> str:
    return next((name for family, name in _CLASSES if token[: len(family)] == family), "")
