-- A constraint solver with forward checking and smallest-domain ordering, on map colouring and the queens puzzle.
local Problem = {}
Problem.__index = Problem

function Problem.new() return setmetatable({ variables = {}, nodes = 0 }, Problem) end

function Problem:variable(size)
  local variable = { domain = {}, constraints = {} }
  for value = 1, size do variable.domain[value] = value end
  table.insert(self.variables, variable)
  return variable
end

local function constrain(first, second, allows)
  table.insert(first.constraints, { other = second, allows = allows })
  table.insert(second.constraints, { other = first, allows = function(a, b) return allows(b, a) end })
end

function Problem:most_constrained()
  local best
  for _, variable in ipairs(self.variables) do
    if not variable.value and (not best or #variable.domain < #best.domain) then best = variable end
  end
  return best
end

local function propagate(variable, trail)
  for _, constraint in ipairs(variable.constraints) do
    local other = constraint.other
    if not other.value then
      local kept = {}
      for _, candidate in ipairs(other.domain) do
        if constraint.allows(variable.value, candidate) then kept[#kept + 1] = candidate end
      end
      if #kept == 0 then return false end
      if #kept < #other.domain then
        trail[#trail + 1] = { variable = other, domain = other.domain }
        other.domain = kept
      end
    end
  end
  return true
end

function Problem:count_solutions()
  local variable = self:most_constrained()
  if not variable then return 1 end
  local solutions = 0
  for _, value in ipairs(variable.domain) do
    local trail = {}
    self.nodes = self.nodes + 1
    variable.value = value
    if propagate(variable, trail) then solutions = solutions + self:count_solutions() end
    for index = #trail, 1, -1 do trail[index].variable.domain = trail[index].domain end
    variable.value = nil
  end
  return solutions
end

local function queens(size)
  local problem = Problem.new()
  for row = 1, size do
    local queen = problem:variable(size)
    for earlier = 1, row - 1 do
      constrain(problem.variables[earlier], queen, function(a, b)
        return a ~= b and math.abs(a - b) ~= row - earlier
      end)
    end
  end
  return problem
end

local function differ(a, b) return a ~= b end

local function map(width, height, colours)
  local problem, regions = Problem.new(), {}
  for y = 1, height do
    regions[y] = {}
    for x = 1, width do
      local region = problem:variable(colours)
      regions[y][x] = region
      if x > 1 then constrain(region, regions[y][x - 1], differ) end
      if y > 1 then constrain(region, regions[y - 1][x], differ) end
      if x > 1 and y > 1 then constrain(region, regions[y - 1][x - 1], differ) end
    end
  end
  return problem
end

for _, problem in ipairs { queens(9), queens(10), map(4, 4, 4), map(6, 2, 4), map(5, 3, 4) } do
  local solutions = problem:count_solutions()
  print(solutions, problem.nodes)
end
