local function insert(tree, k)
  if not tree then return {k, false, false}
  elseif k < tree[1] then return {tree[1], insert(tree[2], k), tree[3]}
  elseif k > tree[1] then return {tree[1], tree[2], (insert(tree[3], k))}
  else return tree end
end
local function walk(f, tree) if tree then walk(f, tree[2]); f(tree[1]); walk(f, tree[3]) end end
local x, total = 0.3, 0
for _ = 1, 3 do
  local tree = false
  for _ = 1, 100000 do
    x = 3.99 * (x * (1 - x))
    tree = insert(tree, x)
  end
  walk(function(k) total = total + k end, tree)
end
print(string.format("%g", total))
