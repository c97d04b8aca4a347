"""`net.cidr_*`: arithmetic on addresses. Nothing here opens a socket or looks up a name."""

import re
from collections.abc import Collection
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, collapse_addresses, ip_address, ip_network
from typing import Any, TypeAlias

from twinrun.languages.rego.library import accepts, failure
from twinrun.languages.rego.limits import allow_items
from twinrun.languages.rego.notation import in_order
from twinrun.languages.rego.values import Obj, Value

_Network: TypeAlias = IPv4Network | IPv6Network
_MAPPED = 0xFFFF << 32
"""Where IPv4 lies in IPv6. Go takes an address there for the IPv4 one."""


def _unmapped(network: _Network) -> _Network:
    if isinstance(network, IPv6Network) and (mapped := network.network_address.ipv4_mapped):
        return IPv4Network((mapped, network.prefixlen - 96))
    return network


def _network(text: str) -> _Network:
    with suppress(ValueError):
        if found := re.fullmatch("([^%/]+)/([0-9]+)", text):
            return _unmapped(ip_network((ip_address(found[1]), int(found[2])), strict=False))
    raise failure("the string is not an address with a prefix length")


def _address_or_network(text: str) -> _Network:
    return _network(text if "/" in text else f"{text}/{128 if ':' in text else 32}")


def _contains(outer: str, inner: str) -> bool:
    whole: Any = _network(outer)
    part = _address_or_network(inner)
    return bool(whole.version == part.version and whole.supernet_of(part))


def _intersects(first: str, second: str) -> bool:
    left, right = _network(first), _network(second)
    return left.version == right.version and left.overlaps(right)


def _keyed(operand: Value) -> list[tuple[Value, Value]]:
    if isinstance(operand, str | frozenset):
        return [(item, item) for item in ([operand] if isinstance(operand, str) else in_order(operand))]
    return (
        [*enumerate(operand)]
        if isinstance(operand, tuple)
        else [*operand.items()]
        if isinstance(operand, Obj)
        else []
    )


def _text_of(item: Value) -> str:
    text = item[0] if isinstance(item, tuple) and item else item
    if not isinstance(text, str):
        raise failure("a member must be a string, or an array that starts with one")
    return text


def _matches(networks: Value, candidates: Value) -> Value:
    found, inners = set(), _keyed(candidates)
    for key, item in _keyed(networks):
        outer = _text_of(item)
        found |= {(key, other) for other, inner in inners if _contains(outer, _text_of(inner))}
        allow_items(len(found))
    return frozenset(found)


def _expand(text: str) -> Value:
    network = _network(text)
    allow_items(network.num_addresses * 8)  # A string in a set takes the room of several numbers.
    return frozenset(map(str, network))


def _merge(items: Collection[Value]) -> Value:
    """A lone IPv4 address has the mask of its class, and keeps its host bits unless it is merged."""
    spelled: dict[IPv6Network, str] = {}
    for item in items:
        if not isinstance(item, str):
            raise failure("a member must be a string")
        network = _address_or_network(item)
        text = str(network)
        if "/" not in item:
            if network.version == 6:
                raise failure("an IPv6 address needs a prefix length")
            first = network.network_address.packed[0]
            text = f"{network.network_address}/{8 if first < 128 else 16 if first < 192 else 24}"
            network = _network(text)
        if isinstance(network, IPv4Network):
            network = IPv6Network((_MAPPED + int(network.network_address), network.prefixlen + 96))
        spelled[network] = str(_unmapped(network)) if network in spelled else text
    starts = sorted(spelled)
    alone = {
        network
        for at, network in enumerate(starts)
        if not any(
            _touch(*sorted((network, other))) for other in starts[max(at - 1, 0) : at + 2] if other != network
        )
    }
    return frozenset(
        spelled[network] if network in alone else str(_unmapped(network))
        for network in collapse_addresses(spelled)
    )


def _touch(first: IPv6Network, second: IPv6Network) -> bool:
    return int(second.network_address) <= int(first.broadcast_address) + 1


FUNCTIONS = {
    "net.cidr_contains": _contains,
    "net.cidr_intersects": _intersects,
    "net.cidr_contains_matches": _matches,
    "net.cidr_expand": _expand,
    "net.cidr_merge": _merge,
    "net.cidr_is_valid": accepts(_network),
}
