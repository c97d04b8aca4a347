local squares = {}
for i = 1, 20 do
  squares[i] = i * i
end
local best = 0
for i = 2, 20 do
  local gap = squares[i] - squares[i - 1]
  if gap > best and gap % 3 ~= 0 then
    best = gap
  end
  print(best)
end
