local function equal(a, b)
  return a == b or type(a) == "table" and type(b) == "table" and equal(a[1], b[1]) and equal(a[2], b[2])
end
local function assoc(key, table)
  if not table then return nil elseif equal(key, table[1][1]) then return table[1] end
  return assoc(key, table[2])
end
local visits = nil
local function visit(place)
  local entry = assoc(place, visits)
  if entry then entry[2] = entry[2] + 1 else visits = {{place, 1}, visits} end
end
local x, y = 0, 0
for _ = 1, 2500000 do
  visit({x, y})
  x = x < 12 and x + 1 or 0
  y = y < 10 and y + 1 or 0
end
print(string.format("%g", assoc({3, 4}, visits)[2]))
