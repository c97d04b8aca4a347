"""Short, stable names for things."""

import hashlib
from collections.abc import Iterable


def digest(words: Iterable[str]) -> str:
    """Twelve hexadecimal digits. The ids of stored findings come from this, so it must never change."""
    return hashlib.sha256("\0".join(words).encode(errors="surrogatepass")).hexdigest()[:12]
