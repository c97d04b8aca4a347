local hash = 5381
for i = 1, 20 do
  hash = bit.bxor(bit.lshift(hash, 5), i)
  local low = bit.band(hash, 255)
  print(bit.rshift(hash, 3), bit.bor(low, 1))
end
print(bit.tohex(hash))
