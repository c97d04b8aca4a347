-- The Lisp has no square root, so both use Newton's method.
local function sqrt(x)
  local guess = 0.5 * (x + 1)
  for _ = 1, 6 do guess = 0.5 * (guess + x / guess) end
  return guess
end
local function attract(a, b, dt)
  local dx, dy = a.x - b.x, a.y - b.y
  local square = dx * dx + dy * dy + 0.01
  local pull = dt / (square * sqrt(square))
  a.vx, a.vy = a.vx - dx * (b.mass * pull), a.vy - dy * (b.mass * pull)
  b.vx, b.vy = b.vx + dx * (a.mass * pull), b.vy + dy * (a.mass * pull)
end
local function advance(bodies, dt)
  for i = 1, #bodies do
    local body = bodies[i]
    for j = i + 1, #bodies do attract(body, bodies[j], dt) end
    body.x, body.y = body.x + dt * body.vx, body.y + dt * body.vy
  end
end
local function body(x, y, vx, vy, mass) return {x = x, y = y, vx = vx, vy = vy, mass = mass} end
local bodies = {
  body(0, 0, 0, 0, 10), body(1, 0, 0, 3, 0.01), body(0, 2, -2.2, 0, 0.02),
  body(-3, 0, 0, -1.8, 0.01), body(0, -4, 1.6, 0, 0.03),
}
for _ = 1, 3000000 do advance(bodies, 0.00001) end
print(string.format("%g", bodies[2].x))
