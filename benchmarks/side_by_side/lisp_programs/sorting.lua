local function sort(items, before)
  local function merge(a, b)
    if not a then return b elseif not b then return a
    elseif before(b[1], a[1]) then return {b[1], (merge(a, b[2]))}
    else return {a[1], (merge(a[2], b))} end
  end
  local function alternate(items) if items then return {items[1], (alternate(items[2] and items[2][2]))} end end
  local function go(items)
    if items and items[2] then return merge(go(alternate(items)), go(alternate(items[2]))) else return items end
  end
  return go(items)
end
local x = 0.3
local function random_list(n)
  local items = nil
  for _ = 1, n do x = 3.99 * (x * (1 - x)); items = {x, items} end
  return items
end
local function less(a, b) return a < b end
local total = 0
for _ = 1, 50 do
  total = total + sort(random_list(5000), less)[1]
  total = total + sort(random_list(5000), function(a, b) return a > b end)[1]
end
print(string.format("%g", total))
