local function delay(compute)
  local done, value = false, nil
  return function()
    if not done then value = compute(); done = true end
    return value
  end
end
local function rest(s) return s[2]() end
local function from(n) return {n, delay(function() return from(n + 1) end)} end
local function map(f, s) return {f(s[1]), delay(function() return map(f, rest(s)) end)} end
local function add(a, b) return {a[1] + b[1], delay(function() return add(rest(a), rest(b)) end)} end
local function sum_first(n, s)
  local total = 0
  for _ = 1, n do total = total + s[1]; s = rest(s) end
  return total
end
local total = 0
for round = 0, 1000 - 1 do
  local naturals = from(round)
  total = total + sum_first(1000, add(naturals, map(function(x) return x * x end, naturals)))
end
print(string.format("%g", total))
