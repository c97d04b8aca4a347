"""Untrusted text and numbers, made fit to show."""

import hashlib
import re

# Controls but tab and newline, surrogates, what XML forbids, and marks that hide or reorder text.
_INVISIBLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069"
    r"\ud800-\udfff\ufeff\ufffe\uffff]"
)
_MAX_SLUG = 60


def visible(text: str) -> str:
    """The text, with an escape such as `\\x1b` for each character that would break or fool a reader."""
    return _INVISIBLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def one_line(text: str, width: int = 200) -> str:
    shown = visible(text[: width + 1]).replace("\n", " ").replace("\t", " ")
    return shown if len(shown) <= width else f"{shown[: width - 1]}…"


def head(text: str, limit: int) -> str:
    """The start of a long text, and how much is left out."""
    if len(text) <= limit:
        return text
    return f"{text[:limit]}\n… {plural(len(text) - limit, 'more character')} in report.json"


def tail(text: str, limit: int) -> str:
    """The end of a long text, which is where a log says why it stopped."""
    if len(text) <= limit:
        return text
    return f"… {plural(len(text) - limit, 'earlier character')} in report.json\n{text[-limit:]}"


def inline_code(text: str) -> str:
    """The first line of the text, as Markdown code that is safe in a table too."""
    text = one_line(text.strip().partition("\n")[0])
    if not re.search(r"[`|<]", text):
        return f"`{text}`" if text else ""
    entities = re.sub(r"[!-/:-@\[-`{-~]", lambda found: f"&#{ord(found[0])};", text)
    return f"<code>{entities}</code>"


def fenced(text: str, syntax: str, limit: int = 1_500) -> str:
    """A Markdown code block that the text cannot end."""
    text = visible(head(text.rstrip("\n"), limit))
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", text))])
    return f"{fence}{syntax}\n{text}\n{fence}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(number: float) -> str:
    """About three significant digits."""
    return f"{number:,.0f}" if 100 <= abs(number) < 1e9 else f"{number:.3g}"


def percent(part: int, whole: int) -> str:
    """A share that is never rounded to all or to nothing."""
    if part <= 0 or whole <= 0:
        return "0%"
    if part >= whole:
        return "100%"
    share = 100 * part / whole
    if share < 0.1:
        return "<0.1%"
    return f"{min(share, 99.9):.1f}%" if share < 1 or share > 99 else f"{share:.0f}%"


class Slugs:
    """Hands out names that are safe in a URL and as a file name, each once."""

    def __init__(self, *reserved: str) -> None:
        self._taken = set(reserved)

    def take(self, text: str, qualifier: str = "") -> str:
        """A name for the text. One that is taken gets a digest, which lasts longer than a counter would."""
        name = plain = re.sub(r"[^a-z0-9_]+", "-", text.lower())[:_MAX_SLUG].strip("-_") or "x"
        while name in self._taken:
            name = f"{plain}-{_digest(name + text + qualifier)}"
        self._taken.add(name)
        return name


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:8]
