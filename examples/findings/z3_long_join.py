"""Z3 derives a row from a self-join with no solution: the facts force u = z, and the rule asks for u != z."""

import z3

value = z3.BitVecSort(2)
e = z3.Function("e", value, value, z3.BoolSort())
p = z3.Function("p", value, z3.BoolSort())
x, y, z, w, u, v = z3.Consts("x y z w u v", value)

solver = z3.Fixedpoint()
solver.set(engine="datalog")
solver.register_relation(e, p)
solver.declare_var(x, y, z, w, u, v)
solver.fact(e(0, 2))
solver.fact(e(1, 1))
solver.rule(p(z), [e(x, y), e(z, x), e(x, w), e(u, w), e(v, y), u != z])

print("expected: unsat")
print("actual:  ", solver.query(p))
