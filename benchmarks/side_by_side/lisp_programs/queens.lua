local function safe(column, distance, placed)
  if not placed then return true end
  local other = placed[1]
  if other == column or other == column + distance or other == column - distance then return false end
  return safe(column, distance + 1, placed[2])
end
local function queens(n, row, placed)
  if row == n then return 1 end
  local count = 0
  for column = 0, n - 1 do
    if safe(column, 1, placed) then count = count + queens(n, row + 1, {column, placed}) end
  end
  return count
end
print(string.format("%g", queens(12, 0, nil) + queens(12, 0, nil) + queens(12, 0, nil)))
