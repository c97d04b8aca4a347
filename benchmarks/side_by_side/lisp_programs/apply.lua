local function sum(...)
  local total = 0
  for _, number in ipairs({...}) do total = total + number end
  return total
end
local function partial(f, first) return function(...) return f(first, ...) end end
local function weigh(a, b, c) return a + b * c end
local function minus(a, b) return a - b end
local total = 0
for i = 0, 3000000 - 1 do
  total = total + sum(unpack({i, 1, 2, partial(weigh, i)(2, 3), (minus(unpack({i, 1})))}))
end
print(string.format("%g", total))
