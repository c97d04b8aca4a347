local function clamp(x, low, high)
  return math.max(low, math.min(x, high))
end
local total = 0
for i = 1, 20 do
  total = total + clamp(i * 2, 5, 30)
  print(math.floor(total / 3), math.abs(10 - i))
end
print(math.sqrt(total))
