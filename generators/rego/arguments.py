"""Awkward arguments for the later builtins. Most are small languages: patterns, paths, layouts."""

from collections.abc import Callable
from decimal import Decimal

from twinrun.generators.choices import Choices
from twinrun.generators.rego.shapes import Values
from twinrun.languages.rego.notation import in_order
from twinrun.languages.rego.values import FALSE, TRUE, Obj, Value


def _words(text: str) -> tuple[str, ...]:
    """Split at spaces. `·` stands for a space, and `∅` for nothing."""
    return tuple([word.replace("·", " ").replace("∅", "") for word in text.split(" ")])


_NUMERALS = _words("0 1 12 1.5 0.1 .5 2. -3 +4 1e3 2E-2 1.001 007 9007199254740993 ∅ 1.2.3 1e")
_SYNTAX: dict[str, tuple[int, list[tuple[str, ...]]]] = {
    "text": (4, [_words("a a b b ab . : / - · A 1 é \n \t \xa0 \x1c * % + & = < ? ~ 😀")]),
    "part": (1, [_words("a a b ab aa . · é ba ∅")]),
    "regex": (3, [
        _words(r"a a b . (a) (a|ab) (b)? (?P<n>.) [ab] [^a] \w \d \s \b ^ $ \. é (?i)a (?s). (?m)^"
               r" \pL [[:alpha:]] | () \z a b ( [ \1 (?=a) \C"),
        _words("∅ ∅ ∅ ∅ ∅ * + ? *? {2} {0,1}"),
    ]),
    "replacement": (2, [_words("x - $1 ${1} $0 $1x $n ${n} $$ $ $9 ${ \\1 ∅")]),
    "template": (3, [_words("a b . : {a} {.*} {[ab]+} {a|b} {a{2}} {} a { } {(}")]),
    "glob": (3, [_words(r"a a b . : * * ** ? [ab] [!a] [a-c] {a,b} {a,ab} {a*,b} \* é [ [b-a] }")]),
    "simple glob": (2, [_words(r"a a b . [ab] [a-c] \. a b ]"), _words("∅ ∅ ∅ * +")]),
    "json": (1, [_words(
        r'1 -1.50 1e2 01 1. true null "a" "\u00e9\n" "\ud83d\ude00" "\ud800" "\x" [] [1,] [1,[2]] {} NaN ∅'
        r' {"a":1,"a":2} {"b":{"a":[null]}} {a:1} 1·2 ·[·1·]· 18446744073709551617'
    )]),
    "yaml": (2, [
        _words("a:· b:· a:· 1:· y:· -· ∅"),
        _words("1 a yes No ~ 010 0x1F 1_000 1.50 1e3 .inf 1:30 2001-01-01 '1' \"a\\n\" [1,·b] {c:·on}"
               " [ &x·[1] *x !!str·1 !!int·a |\n··a\n··b >-\n··a\n··b a·#·b ∅ {<<:·{c:·1},·d:·2}"),
        ("\n",),
    ]),
    "scalar": (1, [_words("a yes 1 1.5 ~ ∅ ·a a:·b a\nb a\n - #a 1:30 2001-01-01 <&> é a10 a9 _ B 'a")]),
    "base64": (2, [_words("YWJj YWJj YQ== YWI= YQ YWI Pz8/ Pz8_ Pj4+ Pj4- w6k= YR== Y = \n · ∅")]),
    "hex": (3, [_words("61 62 4A 4a c3a9 20 0a 6 g0 · ∅")]),
    "query": (4, [_words("a a=1 b=2 & & = + %41 %c3%a9 %2 ; é ∅")]),
    "quantity": (1, [_NUMERALS, _words("∅ ∅ m M k K Ki ki Mi mi G Gi T Pi E Ei KB KiB mb GiB b x ·k")]),
    "version": (1, [
        _words("1.0.0 1.0.0 1.0.0 1.2.3 1.10.0 1.9.0 0.0.1 v1.0.0 01.0.0 1.0 1.0.0.0 ∅"),
        _words("∅ ∅ ∅ -a -a.1 -a.b -2 -10 -rc-1 -A -a..b -"),
        _words("∅ ∅ ∅ +b +1.2 +_"),
    ]),
    "address": (1, [_words(
        "192.0.2.1 192.0.2.130 192.0.3.0 10.0.0.1 2001:db8::1 ::ffff:192.0.2.1 192.0.02.1 a"
    )]),
    "small network": (1, [_words(
        "192.0.2.0/30 192.0.2.4/30 192.0.2.5/31 192.0.2.255/32 2001:db8::/126 2001:DB8:0:0:1::1/127"
        " ::ffff:192.0.2.0/126 192.0.2.0/33 192.0.2.0"
    )]),
    "large network": (1, [_words(
        "192.0.2.0/24 192.0.3.0/24 192.0.2.128/25 192.0.2.7/25 10.0.0.0/8 0.0.0.0/0 2001:db8::/32 ::/0"
    )]),
    "duration": (2, [_words("1 1 90 1.5 .5 0 -1 +2 2562048 ∅"), _words("h m s ms us µs ns d w y h ∅ x")]),
    "zone": (1, [_words("UTC ∅ America/New_York Europe/London Asia/Kolkata Australia/Lord_Howe Nowhere")]),
    "layout": (3, [
        _words("2006 06 01 1 Jan January 02 2 _2 002 Mon Monday 15 3 03 04 05 05.000 05.999 PM pm MST Z07:00"
               " -0700 -07 -07:00:00 RFC822 Month"),
        _words("∅ · · - : T"),
    ]),
    "timestamp": (1, [
        _words("2024-02-29 1970-01-01 1969-12-31 2024-12-31 2262-04-11 1677-09-21 2023-02-29 2024-1-01"),
        _words("T T T T T T ·"),
        _words("00:00:00 23:47:16.854775807 12:30:59.5 1:02:03 00:00:00,1234567891 24:00:00 23:59:60"),
        _words("Z Z Z +05:30 -08:00 -00:00 ∅"),
    ]),
}  # fmt: skip
"""For each kind of string: how often its pieces may repeat, and the choices for each piece."""

_DATE_FIELDS = (
    (("2006", _words("2024 1969 2023")), ("06", _words("24 69 68"))),
    (("01", _words("02 12 13")), ("Jan", _words("Feb dec Fe")), ("1", _words("2 11")), ("January", ("May",))),
    (
        ("02", _words("29 01 1")),
        ("_2", _words("·3 31")),
        ("002", _words("060 366")),
        ("Mon", _words("Tue x")),
    ),
    (("15:04", _words("23:59 7:05")), ("3PM", _words("12AM 12PM 1PM")), ("05.000", _words("01.250 01.2"))),
    (("MST", _words("UTC EST GMT+3 e")), ("Z07:00", _words("Z +01:30")), ("-0700", _words("-0800 Z"))),
)
_SECONDS = (0, -1, 951782400, 1706659200, 1709164800, 1710054000, 1730613600, 1735689599, -3000000000)
_KEYS = ("a", "b", "a", "b", "c", "0", "a/b", "~", "")


class Arguments:
    """Makes values for the parameters of one call, so that later ones can suit earlier ones."""

    def __init__(self, values: Values, features: frozenset[str]) -> None:
        self._values = values
        self._choices: Choices = values.choices
        self._features = features
        self._document: Value = None
        self._date = ""
        self._makers: dict[str, Callable[[], Value]] = {
            "document": lambda: self._remember(self._nested(2)),
            "object": lambda: self._remember(self._object(lambda: self._nested(2))),
            "composite": lambda: self._remember(self._composite(2)),
            "portion": lambda: self._portion(self._document),
            "objects": lambda: tuple(self._some(lambda: self._object(lambda: self._nested(1)))),
            "array": lambda: tuple(self._some(lambda: self._nested(2))),
            "paths": lambda: self._collection(self._path),
            "patches": lambda: tuple(self._choices.many(self._patch, 1, 2, 0.3)),
            "graph": lambda: Obj(
                {key: self._collection(self._vertex) for key in "abcd"[: self._pick(3, 4, 2)]}
            ),
            "vertices": lambda: self._collection(self._vertex),
            "texts": lambda: self._one_or_more("text"),
            "parts": lambda: self._one_or_more("part"),
            "replacements": lambda: Obj(
                {self.string("part"): part for part in self._some(self._values.string)}
            ),
            "count": lambda: self._pick(-1, -1, 0, 1, 2, 3, -2),
            "step": lambda: self._pick(1, 2, 2, 3, 7, 0, -1),
            "shift": lambda: self._pick(0, 1, 2, 8, -1, *(63, 64) * ("wide-numbers" in features)),
            "delimiters": lambda: self._choices.pick(((), (), None, (".",), (":", "/"), ("a",), ("ab",))),
            # OPA keeps templates and patterns in one cache. With a prefix, no case depends on an earlier one.
            "urn template": lambda: "urn:" + self.string("template"),
            "urn": lambda: "urn:" + self.string("part"),
            "opening": lambda: "{",
            "closing": lambda: self._choices.pick(("}",) * 8 + ("}}",)),
            "options": self._options,
            "fields": lambda: self._object(lambda: self._one_or_more("text")),
            "network": self._network,
            "host": self._host,
            "hosts": lambda: self._collection(self._host),
            "networks": lambda: self._keyed(self._network),
            "keyed hosts": lambda: self._keyed(self._host),
            "instant": self._instant,
            "time": lambda: (
                (self._instant(), self.string("zone")) if self._choices.chance(0.6) else self._instant()
            ),
            "laid out time": lambda: (self._instant(), self.string("zone"), self.string("layout")),
            "shift in time": lambda: self._pick(0, 0, 1, 1, -1, 12, 31, -13, 300),
            "date layout": self._date_layout,
            "date": lambda: self._date,
        }

    def make(self, kind: str) -> Value:
        return self.string(kind) if kind in _SYNTAX else self._makers[kind]()

    def string(self, kind: str) -> str:
        most, slots = _SYNTAX[kind]
        pieces = [self._choices.pick(slot) for _ in range(self._choices.between(1, most)) for slot in slots]
        if "unicode" in self._features:
            return "".join(pieces)
        return "".join([c for c in "".join(pieces) if c.isascii() and c.isprintable() and c not in '"\\'])

    def _pick(self, *numbers: int) -> int:
        return self._choices.pick(numbers)

    def _some(self, make: Callable[[], Value]) -> list[Value]:
        return [make() for _ in range(self._pick(1, 2, 2, 3, 0))]

    def _collection(self, make: Callable[[], Value]) -> Value:
        items = self._some(make)
        return frozenset(items) if "sets" in self._features and self._choices.chance(0.3) else tuple(items)

    def _object(self, make: Callable[[], Value]) -> Obj:
        return Obj({self._choices.pick(_KEYS): item for item in self._some(make)})

    def _one_or_more(self, kind: str) -> Value:
        return self.string(kind) if self._choices.chance(0.4) else self._collection(lambda: self.string(kind))

    def _nested(self, depth: int) -> Value:
        if depth and self._choices.chance(0.6):
            return self._composite(depth)
        return self.string("scalar") if self._choices.chance(0.3) else self._values.scalar("any")

    def _composite(self, depth: int) -> Value:
        build = self._object if self._choices.chance(0.5) else self._collection
        return build(lambda: self._nested(depth - 1))

    def _remember(self, document: Value) -> Value:
        self._document = document
        return document

    def _portion(self, value: Value) -> Value:
        """Nearly a subset."""
        if isinstance(value, Obj):
            return Obj({key: self._portion(item) for key, item in value.items() if self._choices.chance(0.7)})
        if not isinstance(value, tuple | frozenset):
            return value if self._choices.chance(0.85) else self._nested(0)
        items = [
            x for x in (value if isinstance(value, tuple) else in_order(value)) if self._choices.chance(0.7)
        ]
        as_set = "sets" in self._features and (isinstance(value, frozenset) or self._choices.chance(0.3))
        return frozenset(items + [0] * self._choices.chance(0.2)) if as_set else tuple(items)

    def _path(self) -> Value:
        """Into the last document, and now and then a step past it."""
        steps: list[Value] = []
        at = self._document
        while isinstance(at, tuple | frozenset | Obj) and at and self._choices.chance(0.6 if steps else 0.9):
            step = self._choices.pick([*range(len(at))] if isinstance(at, tuple) else in_order(at))
            steps.append(step)
            at = at[step] if isinstance(at, Obj) else at[int(str(step))] if isinstance(at, tuple) else step
        if self._choices.chance(0.3):
            steps.append(self._choices.pick(("a", "c", "-", "0", "1", "01", 0, -1)))
        if self._choices.chance(0.3) or not all(isinstance(step, str | int) for step in steps):
            return tuple(steps)
        text = "".join(["/" + str(step).replace("~", "~0").replace("/", "~1") for step in steps])
        return text[self._choices.below(2) :]

    def _patch(self) -> Value:
        op = self._choices.pick(("add", "add", "remove", "replace", "move", "copy", "test"))
        fields = Obj({"op": op, "path": self._path()})
        if op != "remove" and self._choices.chance(0.95):
            fields.update({"from": self._path()} if op in ("move", "copy") else {"value": self._nested(1)})
        return fields

    def _vertex(self) -> Value:
        return self._choices.pick("abcd")

    def _options(self) -> Value:
        pairs: tuple[tuple[Value, Value], ...] = (
            ("pretty", TRUE), ("pretty", FALSE), ("indent", "  "), ("indent", ""), ("prefix", "> "),
            ("other", 1),
        )  # fmt: skip
        return Obj([self._choices.pick(pairs) for _ in range(self._choices.below(3))])

    def _network(self) -> Value:
        return self.string("large network" if self._choices.chance(0.6) else "small network")

    def _host(self) -> Value:
        return self.string("address") if self._choices.chance(0.4) else self._network()

    def _keyed(self, make: Callable[[], Value]) -> Value:
        def member() -> Value:
            return (make(), 1) if self._choices.chance(0.2) else make()

        ticket = self._choices.below(4)
        return make() if not ticket else self._object(member) if ticket == 1 else self._collection(member)

    def _instant(self) -> Value:
        if "wide-numbers" not in self._features:
            return self._pick(0, -1, 1500000000, 86399 * 10**9, 59 * 86400 * 10**9, -(2**53))
        if self._choices.chance(0.1):
            return self._pick(2**63 - 1, -(2**63), 2**63) if self._choices.chance(0.8) else Decimal("2.0")
        return self._pick(*_SECONDS) * 10**9 + self._pick(0, 0, 1, 120000000, -1)

    def _date_layout(self) -> Value:
        fields = [self._choices.pick(options) for options in _DATE_FIELDS[: self._choices.between(1, 5)]]
        glue = self._choices.pick((" ", "/", " "))
        self._date = glue.join([self._choices.pick(texts) for _, texts in fields])
        return glue.join([field for field, _ in fields])
