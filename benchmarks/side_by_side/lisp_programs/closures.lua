local function adder(n) return function(x) return x + n end end
local function compose(f, g) return function(x) return f(g(x)) end end
local total = 0
for i = 0, 5000000 - 1 do total = total + compose(adder(i), adder(1))(2) end
print(string.format("%g", total))
