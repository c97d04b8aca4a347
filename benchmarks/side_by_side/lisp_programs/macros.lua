local function count_primes(n)
  local flags, count = nil, 0
  for _ = 2, n - 1 do flags = {true, flags} end
  for p = 2, n - 1 do
    if flags[1] then count = count + 1 end
    if flags[1] and p * p < n then
      local cell, gap = flags[2], 1
      while cell do
        if gap == p then cell[1] = false; gap = 1 else gap = gap + 1 end
        cell = cell[2]
      end
    end
    flags = flags[2]
  end
  return count
end
local total = 0
for _ = 1, 500 do total = total + count_primes(10000) end
print(string.format("%g", total))
