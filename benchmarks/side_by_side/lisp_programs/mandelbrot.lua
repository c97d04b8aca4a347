local function escape_time(cr, ci)
  local zr, zi, n = 0, 0, 0
  while n < 400 and zr * zr + zi * zi <= 4 do
    zr, zi = zr * zr - zi * zi + cr, 2 * (zr * zi) + ci
    n = n + 1
  end
  return n
end
local size, total = 2500, 0
for y = 0, size - 1 do
  for x = 0, size - 1 do total = total + escape_time(3 * x / size - 2, 3 * y / size - 1.5) end
end
print(string.format("%g", total))
