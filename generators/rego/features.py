"""The features of Rego, and which of them a case uses."""

from decimal import Decimal
from typing import NamedTuple

from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.signatures import FAMILIES, TYPE_NAMES
from twinrun.languages.rego.values import UNDEFINED, Obj, Value
from twinrun.languages.source import Rejected

LATER_BUILTINS = {
    "more-strings": "`trim_*`, `indexof_n` and `strings.*`",
    "more-collections": "reversing, flattening, filtering and merging; subsets; ranges with a step",
    "json-paths": "`json.filter`, `json.remove` and `json.patch`",
    "walk": "the relation `walk`",
    "graphs": "`graph.*`",
    "bits": "`bits.*`",
    "regex": "`regex.*`",
    "globs": "`glob.*`",
    "json-text": "JSON, written to strings and read from them",
    "yaml-text": "YAML, written to strings and read from them",
    "encodings": "`base64.*`, `base64url.*`, `hex.*` and `urlquery.*`",
    "hashes": "`crypto.md5`, `crypto.sha1`, `crypto.sha256` and `crypto.hmac.*`",
    "units": "`units.*`",
    "semver": "`semver.*`",
    "cidr": "`net.cidr_*`",
    "time": "`time.*`, without the clock",
    "print": "`print` and `trace`",
}

FEATURES = {
    "packages": "several modules, and imports",
    "partial-sets": "rules with `contains`",
    "partial-objects": "rules with a variable in the path of their head",
    "dotted-heads": "rules with a constant in the path of their head, or more than one step",
    "defaults": "`default` rules and functions",
    "else": "`else` chains",
    "functions": "functions, with patterns as parameters",
    "iteration": "`some`, `in`, and `_` in references",
    "unification": "`=`, patterns, and statements that must be reordered",
    "comprehensions": "array, set and object comprehensions",
    "every": "`every`",
    "negation": "`not`",
    "with": "`with`, on input, data and functions",
    "sets": "set literals, set operators, `union`, `intersection` and `object.keys`",
    "any-keys": "object literals with keys that are not string constants",
    "arithmetic": "`+`, `-`, `*` and `%`",
    "fractions": "fractions, and all that rounds: `/`, `abs`, `round`, `ceil` and `floor`",
    "wide-numbers": "integers past 53 bits, and integers that are written like `1.0`",
    "strings": "the builtins on strings",
    "unicode": "strings with escapes, or with characters outside ASCII",
    "collections": "aggregates, and the builtins on arrays and objects",
    "conversions": "`sprintf`, `format_int`, `to_number`, `type_name` and the `is_` tests",
    "data": "a stored data document",
    "strict": "strict builtin errors",
    "invalid": "policies that a static check refuses",
    "templates": "template strings",
    "host-builtins": "calls of builtins that twinrun does not have, which evaluation does not come to",
    "earlier-inputs": "inputs on which the prepared policy decides first",
    **LATER_BUILTINS,
}
LATER = frozenset(["templates", "host-builtins", "earlier-inputs", *LATER_BUILTINS])

_BUILTINS = {
    "sets": "| & or and union intersection object.keys",
    "arithmetic": "+ - * % plus minus mul rem",
    "fractions": "/ div abs round ceil floor",
    "strings": "concat split contains startswith endswith lower upper trim substring indexof replace",
    "collections": "count sum product max min sort numbers.range array.concat array.slice object.get "
    "object.union object.remove",
    "conversions": "sprintf format_int to_number type_name " + " ".join(f"is_{name}" for name in TYPE_NAMES),
}
FEATURE_OF_BUILTIN = {
    name: feature for feature, names in _BUILTINS.items() for name in names.split()
} | FAMILIES
"""Operators are here by their signs too. Comparisons need no feature."""


class _Survey(NamedTuple):
    case: s.Case
    features: frozenset[str]
    size: int


class _Surveyor:
    """One pass over a case, written out by hand because it runs on every generated case."""

    def __init__(self) -> None:
        self.found: set[str | None] = set()
        self.size = 0

    def module(self, module: s.Module) -> None:
        self.size += 1 + len(module.imports)
        self.found.add("packages" if module.imports else None)
        for rule in module.rules:
            self.size += 1
            fixed = [isinstance(step, s.Scalar) for step in rule.path]
            marks = (
                ("partial-sets", rule.contains), ("partial-objects", not all(fixed)),
                ("dotted-heads", any(fixed) or fixed[1:]), ("defaults", rule.default),
                ("else", rule.otherwise), ("functions", rule.params),
            )  # fmt: skip
            self.found.update([feature for feature, present in marks if present])
            self.terms([*rule.path, *rule.params, rule.value, *[branch.value for branch in rule.otherwise]])
            for body in (rule.body, *[branch.body for branch in rule.otherwise]):
                self.body(body)

    def body(self, body: s.Body) -> None:
        parts: list[s.Expression | None] = []
        for statement in body:
            parts.append(statement.expression)
            if statement.negated:
                self.found.add("negation")
                self.size += 1
            for modifier in statement.modifiers:
                self.found.add("with")
                self.found.add(FEATURE_OF_BUILTIN.get(".".join(s.names_of(modifier.target) or ())))
                self.found.add(FAMILIES.get(".".join(s.names_of(modifier.value) or ())))
                parts += (modifier.target, modifier.value)
        self.terms(parts)

    def terms(self, parts: list[s.Expression | None]) -> None:
        add = self.found.add
        for part in parts:
            if isinstance(part, s.Scalar):
                self.atom(part.value)
            elif isinstance(part, s.Var) or part is None:
                continue
            elif isinstance(part, s.Ref):
                parts.append(part.head)
                parts += part.path
                if isinstance(last := part.path[-1], s.Var) and last.name == "_":
                    add("iteration")
            elif isinstance(part, (s.Binary, s.Unify)):
                parts += (part.left, part.right)
                if part.op == "=" or (part.op == ":=" and not isinstance(part.left, s.Var)):
                    add("unification")
                add(FEATURE_OF_BUILTIN.get(part.op))
            elif isinstance(part, s.Call):
                parts += part.args
                add(FEATURE_OF_BUILTIN.get(".".join(part.function)))
            elif isinstance(part, (s.Array, s.Set)):
                parts += part.items
                add("sets" if isinstance(part, s.Set) else None)
            elif isinstance(part, s.Object):
                for key, item in part.pairs:
                    parts += (key, item)
                    add(None if isinstance(key, s.Scalar) and isinstance(key.value, str) else "any-keys")
            elif isinstance(part, s.Template):
                add("templates")
                self.size += len(part.parts)
                self.body(tuple([each for each in part.parts if not isinstance(each, str)]))
                self.atom("".join([each for each in part.parts if isinstance(each, str)]))
            elif isinstance(part, s.Some):
                parts += part.names
                add("iteration")
            elif isinstance(part, s.Comprehension):
                parts += (part.key, part.value)
                add("comprehensions")
                self.body(part.body)
            else:
                parts += (part.key, part.value, part.domain)
                add("every" if isinstance(part, s.Every) else "iteration")
                self.body(part.body if isinstance(part, s.Every) else ())
        self.size += len(parts) - parts.count(None)

    def document(self, value: Value) -> None:
        parts = [value]
        for part in parts:
            if isinstance(part, Obj):
                parts += part.values()
                for key in part:
                    self.atom(key)
                    self.found.add(None if isinstance(key, str) else "any-keys")
            elif isinstance(part, (tuple, frozenset)):
                parts += part
                self.found.add("sets" if isinstance(part, frozenset) else None)
            else:
                self.atom(part)
        self.size += len(parts)

    def atom(self, value: Value) -> None:
        if isinstance(value, str):
            if not (value.isascii() and value.isprintable()) or '"' in value or "\\" in value:
                self.found.add("unicode")
        elif isinstance(value, int):
            if abs(value) > 2**53:
                self.found.add("wide-numbers")
        elif isinstance(value, Decimal):
            self.found.add("wide-numbers" if value == int(value) else "fractions")


_latest: list[_Survey] = []


def _survey(case: s.Case) -> _Survey:
    for survey in _latest:
        if survey.case is case:
            return survey
    surveyor = _Surveyor()
    for module in case.modules:
        surveyor.module(module)
    if not case.modules or case.query != s.package_query(case.modules[0].package):
        surveyor.body(case.query)
    if case.input is not UNDEFINED:
        surveyor.document(case.input)
    if case.data:
        surveyor.document(case.data)
    for given in case.earlier:
        surveyor.document(given)
    marks = (
        ("packages", case.modules[1:]), ("data", case.data), ("strict", case.strict),
        ("earlier-inputs", case.earlier),
    )  # fmt: skip
    features = [feature for feature in surveyor.found if feature] + [
        name for name, present in marks if present
    ]
    survey = _Survey(case, frozenset(features), surveyor.size + case.strict)
    _latest[:] = [survey]
    return survey


def written_features(case: s.Case) -> frozenset[str]:
    """Those that show without the static checks."""
    return _survey(case).features


def features_of(case: s.Case) -> frozenset[str]:
    features = written_features(case)
    try:
        return features | {"host-builtins"} if analyse(case).calls_host else features
    except Rejected:
        return features | {"invalid"}


def size(case: s.Case) -> int:
    """The nodes of the policy and of any query but the default one, and the values in the documents."""
    return _survey(case).size
