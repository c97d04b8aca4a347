# query: data.t.p
# input: {"n": -3, "pair": ["ba", 1], "role": "a", "s": "b"}
# data: {"m": 0}
package t

p[input.s] := input.n - 1 if {
	some x in [false, -1, 1]
	y := product([2, data.req.size, 2])
}
p[input.role] := product([data.m, 10, 1]) if {
	some x
	y := array.concat([], input.pair)[x]
}
