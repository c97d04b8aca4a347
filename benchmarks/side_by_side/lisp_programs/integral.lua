local function integrate(f, from, to, steps)
  local width, sum = (to - from) / steps, 0
  for i = 0, steps - 1 do sum = sum + f(from + (i + 0.5) * width) end
  return sum * width
end
local function polynomial(a, b, c) return function(x) return (a * x + b) * x + c end end
local quarter_circle = integrate(function(x) return 4 / (1 + x * x) end, 0, 1, 400000000)
print(string.format("%g", quarter_circle + integrate(polynomial(3, 2, 1), 0, 2, 400000000)))
