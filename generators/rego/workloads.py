"""Families of policies with one size parameter, as source text that holds the input and the data too."""

import json
from collections.abc import Iterable


def _case(query: str, given: object, data: object, rules: Iterable[str]) -> str:
    header = f"# query: data.app.{query}\n# input: {json.dumps(given)}\n# data: {json.dumps(data)}\n"
    return header + "package app\n\n" + "\n".join(rules) + "\n"


def many_rules(n: int) -> str:
    """One `allow` for each of n endpoints. Only the last lets the request in."""
    methods = ("GET", "POST", "PUT", "DELETE")
    requests = [{"method": methods[i % 4], "path": f"/api/{i // 4}", "role": f"r{i % 7}"} for i in range(n)]
    tests = [[f'input.{field} == "{value}"' for field, value in request.items()] for request in requests]
    rules = [f"allow if {{ {'; '.join(body)} }}" for body in tests]
    return _case("allow", requests[-1], {}, ["default allow := false", *rules])


def wide_data(n: int) -> str:
    """A key of three steps, in stored data that has n entries beside it at each step. The answer is 7."""
    trie: object = 7
    for _ in range(3):
        trie = {**{f"k{i}": i for i in range(n)}, "z": trie}
    rule = "found := data.trie[input.a][input.b][input.c]"
    return _case("found", {"a": "z", "b": "z", "c": "z"}, {"trie": trie}, [rule])


def long_key(n: int) -> str:
    """A key of n steps, in stored data that has two entries at each step. The answer is 7."""
    trie: object = 7
    for _ in range(n):
        trie = {"a": 0, "z": trie}
    rule = "found := data.trie" + "".join([f"[input[{i}]]" for i in range(n)])
    return _case("found", ["z"] * n, {"trie": trie}, [rule])


def role_lookup(n: int) -> str:
    """Role-based access, as a list of n bindings and a list of grants for each role. The last user asks."""
    bindings = [{"user": f"u{i}", "role": f"r{i % 20}"} for i in range(n)]
    grants = {
        f"r{i}": [{"action": "read", "resource": f"doc{i}"}, {"action": "write", "resource": "log"}]
        for i in range(20)
    }
    rule = """allow if {
	some binding in data.bindings
	binding.user == input.user
	some grant in data.grants[binding.role]
	grant.action == input.action
	grant.resource == input.resource
}"""
    request = {"user": f"u{n - 1}", "action": "read", "resource": f"doc{(n - 1) % 20}"}
    return _case("allow", request, {"bindings": bindings, "grants": grants}, ["default allow := false", rule])


def input_join(n: int) -> str:
    """Which of n bookings start less than a stored gap after another. All but the first do."""
    rule = """crowded contains b if {
	some a in input.starts
	some b in input.starts
	a < b
	b < a + data.gap
}"""
    return _case(
        "total", {"starts": [10 * i for i in range(n)]}, {"gap": 15}, [rule, "total := count(crowded)"]
    )


def grouping(n: int) -> str:
    """For each of n ports, the ports of the same host, of which there are four. n is a multiple of four."""
    rule = """neighbours[port.id] := ids if {
	some port in input.ports
	ids := [other.id | some other in input.ports; other.host == port.host]
}"""
    ports = [{"id": i, "host": f"h{i // 4}"} for i in range(n)]
    return _case("total", {"ports": ports}, {}, [rule, "total := sum([count(ids) | some ids in neighbours])"])


def shared_rules(n: int) -> str:
    """n rules, each of which reads the one before it twice. The answer is 2 to the power of n."""
    rules = [f"r{i + 1} := r{i} + r{i}" for i in range(n)]
    return _case(f"r{n}", {"seed": 1}, {}, ["r0 := input.seed", *rules])
