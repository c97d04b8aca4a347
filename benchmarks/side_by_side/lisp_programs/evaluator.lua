local operators = {
  ["+"] = function(a, b) return a + b end, ["-"] = function(a, b) return a - b end,
  ["*"] = function(a, b) return a * b end, ["<"] = function(a, b) return a < b end,
}
local self
local function analyse(e, places)
  if type(e) == "number" then return function() return e end end
  if type(e) == "string" then
    local place = places[e]
    return function(env) return env[place] end
  end
  local a, b = analyse(e[2], places), analyse(e[3], places)
  if e[1] == "if" then
    local c = analyse(e[4], places)
    return function(env) if a(env) then return b(env) else return c(env) end end
  elseif e[1] == "again" then return function(env) return self({a(env), (b(env))}) end end
  local f = operators[e[1]]
  return function(env) return f(a(env), b(env)) end
end
self = analyse(
  {"if", {"<", "n", 2}, {"*", "n", "k"}, {"+", {"again", {"-", "n", 1}, "k"}, {"again", {"-", "n", 2}, {"+", "k", 1}}}},
  {n = 1, k = 2})
print(string.format("%g", self({35, 1})))
