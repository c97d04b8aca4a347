local function range(from, to) if from < to then return {from, range(from + 1, to)} end end
local function map(f, items) if items then return {f(items[1]), (map(f, items[2]))} end end
local function filter(keep, items)
  if not items then return nil end
  if keep(items[1]) then return {items[1], (filter(keep, items[2]))} end
  return filter(keep, items[2])
end
local function fold(f, total, items)
  while items do total = f(total, items[1]); items = items[2] end
  return total
end
local numbers, total = range(0, 1000), 0
for round = 0, 6000 - 1 do
  local doubled = map(function(x) return x * 2 + round end, numbers)
  total = total + fold(function(a, b) return a + b end, 0, filter(function(x) return x > 500 end, doubled))
end
print(string.format("%g", total))
