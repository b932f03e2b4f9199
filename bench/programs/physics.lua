-- Floating-point physics: a hanging cloth by Verlet integration, and charged particles that repel in a bowl.
local sqrt = math.sqrt

local function make_cloth(columns, rows)
  local points, links = {}, {}
  for row = 1, rows do
    for column = 1, columns do
      local x, z = column * 0.1, row * 0.1
      local point = { x = x, y = 0.0, z = z, old_x = x, old_y = 0.0, old_z = z, pinned = row == 1 }
      points[#points + 1] = point
      if column > 1 then links[#links + 1] = { a = point, b = points[#points - 1], rest = 0.1 } end
      if row > 1 then links[#links + 1] = { a = point, b = points[#points - columns], rest = 0.1 } end
    end
  end
  return points, links
end

local function integrate(points, dt)
  for _, point in ipairs(points) do
    if not point.pinned then
      local x, y, z = point.x, point.y, point.z
      point.x = x + (x - point.old_x) * 0.98
      point.y = y + (y - point.old_y) * 0.98 - 9.81 * dt * dt
      point.z = z + (z - point.old_z) * 0.98
      point.old_x, point.old_y, point.old_z = x, y, z
    end
  end
end

local function relax(links)
  for index = 1, #links do
    local link = links[index]
    local a, b = link.a, link.b
    local dx, dy, dz = b.x - a.x, b.y - a.y, b.z - a.z
    local distance = sqrt(dx * dx + dy * dy + dz * dz)
    local pull = (distance - link.rest) / distance * 0.5
    if not a.pinned then a.x, a.y, a.z = a.x + dx * pull, a.y + dy * pull, a.z + dz * pull end
    if not b.pinned then b.x, b.y, b.z = b.x - dx * pull, b.y - dy * pull, b.z - dz * pull end
  end
end

local points, links = make_cloth(20, 20)
for _ = 1, 700 do
  integrate(points, 1 / 60)
  for _ = 1, 4 do relax(links) end
end
print(("%.3f %.3f"):format(points[#points].x, points[#points].y))

local particles = {}
for index = 1, 40 do
  particles[index] = { position = { math.cos(index) * index / 20, math.sin(index) * index / 20 }, velocity = { 0, 0 } }
end

local function accelerate(particle, dt)
  local position, velocity = particle.position, particle.velocity
  local force_x, force_y = -position[1], -position[2]
  for _, other in ipairs(particles) do
    if other ~= particle then
      local dx, dy = position[1] - other.position[1], position[2] - other.position[2]
      local squared = dx ^ 2 + dy ^ 2 + 0.01
      local strength = 0.1 / (squared * sqrt(squared))
      force_x, force_y = force_x + dx * strength, force_y + dy * strength
    end
  end
  velocity[1], velocity[2] = velocity[1] * 0.95 + force_x * dt, velocity[2] * 0.95 + force_y * dt
end

for _ = 1, 1300 do
  for _, particle in ipairs(particles) do accelerate(particle, 0.02) end
  for _, particle in ipairs(particles) do
    for axis = 1, 2 do particle.position[axis] = particle.position[axis] + particle.velocity[axis] * 0.02 end
  end
end
local spread = 0
for _, particle in ipairs(particles) do spread = spread + particle.position[1] ^ 2 + particle.position[2] ^ 2 end
print(("%.3f"):format(spread))
