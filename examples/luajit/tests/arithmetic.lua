local sum = 0
local scale = 3
for i = 1, 20 do
  local step = i * scale - 1
  sum = sum + step % 7
  print(-step / 2, step ^ 2)
end
print(sum)
