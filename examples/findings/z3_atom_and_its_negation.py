"""Z3 derives p(1) from `p(1) :- e(x, 1), !e(x, 1)`, whose body contradicts itself."""

import z3

value = z3.BitVecSort(2)
e = z3.Function("e", value, value, z3.BoolSort())
p = z3.Function("p", value, z3.BoolSort())
x = z3.Const("x", value)

solver = z3.Fixedpoint()
solver.set(engine="datalog")
solver.register_relation(e, p)
solver.declare_var(x)
solver.fact(e(0, 1))
solver.rule(p(1), [e(x, 1), z3.Not(e(x, 1))])

print("expected: unsat")
print("actual:  ", solver.query(p))
