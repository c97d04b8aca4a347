local function derive(e, x)
  if type(e) == "number" then return 0
  elseif type(e) == "string" then return e == x and 1 or 0
  elseif e[1] == "+" then return {"+", derive(e[2], x), derive(e[3], x)}
  elseif e[1] == "*" then return {"+", {"*", derive(e[2], x), e[3]}, {"*", e[2], derive(e[3], x)}}
  else error("unknown operator") end
end
local function size(e) if type(e) == "table" then return 1 + size(e[2]) + size(e[3]) else return 1 end end
local total = 0
for i = 0, 300000 - 1 do
  local e = {"+", {"*", 3, {"*", "x", "x"}}, {"+", {"*", i, {"*", "x", "y"}}, 5}}
  total = total + size(derive(derive(e, "x"), "x"))
end
print(string.format("%g", total))
