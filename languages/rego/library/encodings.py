"""Base64, hexadecimal, URL queries and hashes. Python's decoders forgive more than Go's, so we check."""

import base64
import hashlib
import hmac
import re
from functools import partial
from urllib.parse import quote_plus, unquote_to_bytes

from twinrun.languages.rego.library import accepts, as_text, failure, mistyped
from twinrun.languages.rego.limits import allow_text
from twinrun.languages.rego.notation import as_in_json
from twinrun.languages.rego.values import Obj


def _from_base64(text: str, extra: str = "+/") -> bytes:
    text = text.replace("\r", "").replace("\n", "")
    if len(text) % 4 or not re.fullmatch(f"[A-Za-z0-9{re.escape(extra)}]*={{0,2}}", text):
        raise failure("the string is not base64")
    return base64.b64decode(text, extra.encode())


def _from_base64url(text: str) -> str:
    padding = "" if text.endswith("=") else "=" * (-len(text) % 4)
    return as_text(_from_base64(text + padding, "-_"))


def _to_base64url(text: str) -> str:
    return base64.urlsafe_b64encode(text.encode()).decode()


def _from_hex(text: str) -> str:
    if len(text) % 2 or not re.fullmatch("[0-9a-fA-F]*", text):
        raise failure("the string is not hexadecimal")
    return as_text(bytes.fromhex(text))


def _unescaped(text: str) -> str:
    if re.search("%(?![0-9a-fA-F]{2})", text):
        raise failure("an escape is invalid")
    return as_text(unquote_to_bytes(text.replace("+", " ")))


def _to_query(fields: Obj) -> str:
    plain, pairs, size = as_in_json(fields), [], 0
    assert isinstance(plain, Obj)
    for key in sorted(map(str, plain)):
        given = plain[key]
        for item in given if isinstance(given, tuple) else (given,):
            if not isinstance(item, str):
                raise mistyped("a value must be a string, or an array or a set of strings")
            pairs.append(f"{quote_plus(key)}={quote_plus(item)}")
            allow_text(size := size + len(pairs[-1]))
    return "&".join(pairs)


def _from_query(text: str) -> Obj:
    if ";" in text:
        raise failure("a semicolon is no separator")
    fields: dict[str, list[str]] = {}
    for pair in filter(None, text.split("&")):
        key, _, item = pair.partition("=")
        fields.setdefault(_unescaped(key), []).append(_unescaped(item))
    return Obj({key: tuple(items) for key, items in fields.items()})


def _hash(algorithm: str, text: str) -> str:
    return hashlib.new(algorithm, text.encode(), usedforsecurity=False).hexdigest()


def _hmac(algorithm: str, text: str, key: str) -> str:
    return hmac.digest(key.encode(), text.encode(), algorithm).hex()


FUNCTIONS = {
    "base64.encode": lambda text: base64.b64encode(text.encode()).decode(),
    "base64.decode": lambda text: as_text(_from_base64(text)),
    "base64.is_valid": accepts(_from_base64),
    "base64url.encode": _to_base64url,
    "base64url.encode_no_pad": lambda text: _to_base64url(text).rstrip("="),
    "base64url.decode": _from_base64url,
    "hex.encode": lambda text: text.encode().hex(),
    "hex.decode": _from_hex,
    "urlquery.encode": quote_plus,
    "urlquery.decode": _unescaped,
    "urlquery.encode_object": _to_query,
    "urlquery.decode_object": _from_query,
    "crypto.hmac.equal": str.__eq__,
    **{f"crypto.{name}": partial(_hash, name) for name in ("md5", "sha1", "sha256")},
    **{f"crypto.hmac.{name}": partial(_hmac, name) for name in ("md5", "sha1", "sha256", "sha512")},
}
