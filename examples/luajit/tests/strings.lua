local text = "conformance"
local out = ""
for i = 1, 12 do
  local piece = string.sub(text, i, i + 2)
  out = out .. string.upper(piece)
  print(#piece, string.byte(text, 1), string.rep("x", i % 3))
end
print(out)
