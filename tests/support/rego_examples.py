"""Policies with the outcome that OPA 1.20.2 gives for `p`, with strict builtin errors."""

import json

from twinrun.builtin.rego import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source

HEADER = """\
# query: data.t.p
# input: {"n": 1, "s": "a", "f": false, "a": [1, 2], "o": {"b": 1, "a": 2}, "m": {"1": "x"}}
# data: {"m": {"1": "x"}, "a": [7]}
# strict: true
package t
"""


def parsed(text, **inputs):
    return LANGUAGE.parse(Source(text), Inputs(**inputs))


def source_of(rules):
    return HEADER + rules.replace(" ;; ", "\n") + "\n"


def run(evaluate, case):
    try:
        with headroom():
            return evaluate(case, Context())
    except Stop as stop:
        return stop.outcome()


def shown(evaluate, text):
    """What `eval` prints, or the kind of the failure."""
    try:
        case = parsed(text)
    except Stop as stop:
        return stop.kind
    outcome = run(evaluate, case)
    return "".join(LANGUAGE.render(case, outcome.value)).strip() if outcome.status == "ok" else outcome.kind


def spaced(result):
    """As `eval` spaces it."""
    return result if result[0].isalpha() else json.dumps(json.loads(result), ensure_ascii=False)


def _table(text):
    return [tuple(map(str.strip, line.split(" => "))) for line in text.strip().splitlines() if line]


EXAMPLES = _table(r"""
p := [null < false, true < 0, 10 < "9"] => [true,true,true]
p := ["z" < [], [9] < {}, {"z":1} < set()] => [true,true,true]
p := [[2] < [10], [1] < [1,0], {1,3} < {2}, {"a":2} < {"b":1}] => [true,true,true,true]
p := count({1:"a", "1":"b"}) => 2
p := [type_name({}), {1,2} == input.a] => ["object",false]
p := count({1, true, 0, false}) => 4
p := [count("é😀"), count("a\nb"), "\u0061" == "a"] => [2,3,true]

p := [1 == 1.0, 1 == 1.0000000000000000001, count({1, 1.0, 1e0})] => [true,false,1]
p := 18446744073709551616 + 1 => 18446744073709551617
p := [0.1 + 0.2 == 0.3, 0.3 - 0.1 == 0.2] => [true,false]
p := sprintf("%v", [[1/3]]) => "[0.33333333333333333334]"
p := [7/2, 100000000000000000001/1] => [3.5,100000000000000000000]
p := [-7 % 3, 7 % -3, round(2.5), round(-2.5)] => [-1,1,3,-3]
p := 5.5 % 2 => eval_builtin_error

p := [1, input.x] => undefined
p if input.x != 1 => undefined
p if { 0; ""; null; [] } => true
p if { x := false; false = false } => true
p if { x := input.x } => undefined
p := input.s[0] => undefined
p := {1,2}[2] => 2
p if {false}[false] => undefined
p if false in {false} => true
p := [x | x := input.x] => []
p contains input.x if true => []
p[k] := 1 if some k in [] => {}
p := [data.m[1], data.a["0"]] => ["x",7]
p := input.m[1] => undefined

p if { not input.x; not input.f } => true
p if not 0 => undefined
p if not input.x != 1 => undefined
p if not input.x in {1} => undefined
f(_) := false ;; p if not f(input.x) => undefined
p if not input.x == 1 => true
p if not [input.x] == [1] => undefined
p if not count(input.x) == 0 => undefined
p if not input.o[input.x] => undefined
p if not input.a[_] == 1 => rego_unsafe_var_error
p if input.a[_] != 1 => true

p := x if { x > 0; x = y + 1; y = 1 } => 2
p if { x := 1; x := 2 } => rego_compile_error
p if { x > 0; x := 1 } => rego_compile_error
p if { x := 1; x = 2 } => undefined
p := [x,y] if [x, y] = [y, 1] => [1,1]
p if x = y => rego_unsafe_var_error
p if x = [x] => rego_unsafe_var_error
p := x if x + 1 = 2 => rego_unsafe_var_error
p := x if {x} = {1} => rego_unsafe_var_error
p := x if {"a": x} = input.o => undefined
p := x if [x] = input.a => undefined
i := 0 ;; p := [x | x := input.a[i]] => [1]
i := 0 ;; p := [x | some i; x := input.a[i]] => [1,2]
p := y if { y = [x | x = input.a[_]]; x = 2 } => [2]
p := x if { x := 1; [x | x := 2] } => 1
p if { every x in [] { false } } => rego_compile_error

p := [x | some x in {10, 9, "a", null}] => [null,9,10,"a"]
p := [k | some k, _ in input.o] => ["a","b"]
p := [[x,y] | some x in [2,1]; some y in [4,3]] => [[2,4],[2,3],[1,4],[1,3]]
p := [1 in input.o, "a" in input.o, [[k,v] | some k, v in {5}]] => [true,false,[[5,5]]]
p := ["a" in input.s, [x | some x in input.n]] => [false,[]]
p := [x | some [x, 1] in [[5,1],[6,2],7]] => [5]
p if { every x in [] { x } } => true
p if { every x in input.x { x } } => undefined
p if { every x in input.n { x } } => undefined
p if { not every x in [1] { x == 2 } } => rego_parse_error

p := x if some x in [1,1] => 1
p := x if some x in [1,2] => eval_conflict_error
p if true ;; p := false => eval_conflict_error
f(x) := 1 if x > 0 ;; f(x) := 2 if x > 1 ;; p := f(2) => eval_conflict_error
p := {"k": v | some v in [1,2]} => eval_conflict_error
p := {"k": v | some v in [1,1]} => {"k":1}
p := {"a":1, "a":2} => {"a":2}
q := 1 ;; q := 2 ;; p if not q => eval_conflict_error
default p := 1 ;; p := false => false
p := input.x if true else := 2 => 2
p := 1 if false else := 2 ;; p := 3 => eval_conflict_error
f(x, x) := 1 ;; p := f(1, 2) => undefined
default f(_) := 0 ;; p := f(2) => 0
default f(_) := 0 ;; p := f(input.x) => undefined
p[x] if some x in ["a"] => {"a":true}
p[k] contains v if { k := "a"; some v in [1,2] } => {"a":[1,2]}
p.a := 1 if false => {}
p := 1 ;; q if { false; q } => rego_recursion_error
p := count(data.t) => rego_recursion_error
q := input.n ;; p := [a, b] if { b := q; a := q with input.n as 5 } => [5,1]

q := 1 ;; q := 2 ;; p if q ;; p if true => eval_conflict_error
q := 1 ;; q := 2 ;; p if { q; input.n + 0 == 5 } => eval_conflict_error

p := 1 + "a" => rego_type_error
p := {"a":1}.b => rego_type_error
p := [1][1] => rego_type_error
p if 1 == "1" => rego_type_error
p := 1 == "1" => false
p := 1 / 0 => eval_builtin_error
p := 1 + input.s => eval_type_error
p := max([]) => undefined
p := [sum([]), product([])] => [0,1]

p := {1} | {2} & {3} => [1]
p if true | false => rego_type_error
p := [{1} | {2}] => [[1]]
p := [({1} | {2})] => [[1,2]]
p := [3 > 2 > 1, 1 == 1 in {true}] => [false,true]
p if { true, true } => rego_parse_error
q if true ;; p { true } => rego_parse_error

p := [(x + 1) | some x in [1, 2]] => [2,3]
p := [x + 1 | some x in [1, 2]] => rego_parse_error
p := {x + 1: x | some x in [1, 2]} => {"2":1,"3":2}
p := [{1} & {1} | {2}] => [[1,2]]
p := ({1} | {2})[1] => 1
p if { input.x | input.x } => true
p if { (input.x | input.x) } => undefined
p if 0 with contains as 0 => rego_parse_error
p if { some x with input as 1; x = 1 } => rego_parse_error
x := [1] ;; p if every x in x { x } => rego_unsafe_var_error
p if 0 == object.remove({}, []) => rego_type_error
p if { data.l[x]; x == 1 } ;; package l ;; q := 1 => rego_type_error
q[input.s] := 0 ;; q.b := 1 ;; p := q.b.c => rego_type_error
q contains 1 ;; q contains "a" ;; p := q["a"] => "a"
p if data.l.f(0) with data.l as {} ;; package l ;; f(x) := x => rego_type_error
p := sprintf("%+s %+v %+q", [1, 1, "é"]) => "%!s(int64=+1) 1 \"\\u00e9\""
p := sprintf("%+v %+v", [7, 9223372036854775808]) => "7 +9223372036854775808"
p := sprintf("%[2]d %05.1f %x", [1, 2, 1.25, "hi"]) => "2 001.2 6869"
p := [sum([9223372036854775807, 1]), format_int(-255, 16)] => [9223372036854775808,"-ff"]
p := [upper("ßǆ"), split("é😀", ""), indexof("é😀a", "a")] => ["ßǄ",["é","😀"],2]
p := [object.get({"a": [1]}, ["a", 0], 5), object.get({"a": [1]}, ["a", "0"], 5)] => [1,5]
f(a) := count(a) + 1 ;; p := x if x := count([1]) with count as f => 2
p := x if plus(1, 2, x) => 3
q[0] := 2 ;; n := 0 ;; p := q[n] => 2
q[0].a := 2 ;; n := 0 ;; p := q[n].a => 2
q.a[true] contains 2 ;; n := true ;; p := q.a[n] => [2]
default q[0] := 2 ;; n := 0 ;; p := q[n] => 2
q[0] := 2 ;; n := "a" ;; p := q[n] => undefined
q[0] := 2 ;; n := true ;; p := q[n] => rego_type_error
q.a := 2 ;; n := 0 ;; p := q[n] => rego_type_error
q[null] := 2 ;; n := null ;; p := q[n] => rego_type_error
f() := input.n ;; p := f() => 1
f() := 1 ;; p := f() => rego_type_error
p := $"a{1}{"s"}{[1, "x", {2}]}{null}{input.x}\{}{1.50}" => "a1s[1, \"x\", {2}]null<undefined>{}1.50"
p := $`\n{1 + 1}\{x}"{$"{false}"}` => "\\n2{x}\"false"
p := y if { y := $"{x}{input.n with input.n as 5}"; x = 1 } => "15"
f($"a{input.n}") := 1 ;; p := f("a1") => 1
p := $"{input.a[_]}" => rego_compile_error
p := $"{not true}" => rego_parse_error
p := $"{1}" + 1 => rego_type_error
p := $"{1 / 0}" => eval_builtin_error
p if every y in input.a { y; upper(1) } => eval_type_error
p := sprintf("%+3.0d|", [0]) => "   |"
p := [to_number("2.") == 2, to_number("+.5"), to_number("-007")] => [true,0.5,-7]
p if { {"a": 0} == {1: 0 | true} } => undefined
p contains 0 if { some x in [1, 0]; 1 / x } => eval_builtin_error
p contains 0 ;; p contains 0 if upper(input.n) => eval_type_error
p := [1, 2][1.0] => rego_type_error
p := [][9223372036854775808] => rego_type_error
p := {true: 2}[false] => rego_type_error
p := [{1: 2}[1.0], input.a[1.0]] => [2,2]
p if true with data.t as {} => rego_recursion_error
q if p ;; p if true with q as 1 => rego_recursion_error
f(x) if p ;; p if true with f as 1 => rego_recursion_error
p := y if y := data.l.f(1) with data.l as {"a": 0} ;; package l ;; f(x) := x => 1
p if data.l.f(1) with data.l as {"f": input.n} ;; package l ;; f(x) := x => rego_type_error
p := sprintf("%v", [[0.0001 * 1, -0.00009 * 1, 999999.5 * 1]]) => "[0.0001, -9e-05, 999999.5]"
p := sprintf("%v", [[1000000.5 * 1, 1.5E3, max([1e-5])]]) => "[1.0000005e+06, 1.5E3, 1e-5]"
p := sprintf("%.1f %.1f %.1f", [2000000.5 * 1, 1.5e3, 9e-5]) => "2000000.5 1500.0 %!f(string=9)"
""")

# An eager engine may report a conflict instead.
LAZY_EXAMPLES = _table(r"""
q := 1 ;; q := 2 ;; p if true ;; p if q => true
q := 1 ;; q := 2 ;; p if { q; input.n == 5 } => undefined
q[k] := v if some [k, v] in [["a",1],["b",1],["b",2]] ;; p := q.a => 1
""")
