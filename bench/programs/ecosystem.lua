-- A class-heavy simulation: grazers and hunters on a grid, with inheritance, overrides and an event bus.
local Object = {}
Object.__index = Object

function Object:extend()
  local class = setmetatable({ super = self }, self)
  class.__index = class
  return class
end

function Object:new(...)
  local instance = setmetatable({}, self)
  instance:init(...)
  return instance
end

local Random = Object:extend()
function Random:init(seed) self.state = seed end
function Random:between(low, high)
  self.state = self.state * 16807 % 2147483647
  return low + self.state % (high - low + 1)
end

local Emitter = Object:extend()
function Emitter:init() self.listeners = {} end
function Emitter:on(event, listener)
  self.listeners[event] = self.listeners[event] or {}
  table.insert(self.listeners[event], listener)
end
function Emitter:emit(event, ...)
  for _, listener in ipairs(self.listeners[event] or {}) do listener(...) end
end

local Cell = Object:extend()
function Cell:init(x, y)
  self.x, self.y = x, y
  self.grass = 4
  self.occupants = {}
end
function Cell:grow() self.grass = math.min(self.grass + 1, 8) end
function Cell:add(animal) table.insert(self.occupants, animal) end
function Cell:remove(animal)
  for index, occupant in ipairs(self.occupants) do
    if occupant == animal then return table.remove(self.occupants, index) end
  end
end
function Cell:find(species)
  for _, occupant in ipairs(self.occupants) do
    if occupant.species == species then return occupant end
  end
end

local Animal = Object:extend()
Animal.appetite, Animal.lifespan, Animal.fertile_at = 2, 40, 30
function Animal:init(world, cell, energy)
  self.world, self.cell, self.energy = world, cell, energy
  self.age = 0
  cell:add(self)
end
function Animal:is_alive() return not self.dead end
function Animal:die(cause)
  self.dead = true
  self.cell:remove(self)
  self.world:emit("death", self, cause)
end
function Animal:choose_cell() return self.world:near(self.cell) end
function Animal:move()
  self.cell:remove(self)
  self.cell = self:choose_cell()
  self.cell:add(self)
end
function Animal:breed()
  if self.energy < self.fertile_at then return end
  self.energy = math.floor(self.energy / 2)
  self.world:spawn(getmetatable(self), self.cell, self.energy)
end
function Animal:update()
  self.age = self.age + 1
  self.energy = self.energy - self.appetite
  if self.energy <= 0 then return self:die("hunger") end
  if self.age > self.lifespan then return self:die("age") end
  self:move()
  self:eat()
  self:breed()
end

local Grazer = Animal:extend()
function Grazer:eat()
  local bite = math.min(self.cell.grass, self.mouthful)
  self.cell.grass = self.cell.grass - bite
  self.energy = self.energy + bite
end

local Rabbit = Grazer:extend()
Rabbit.species, Rabbit.mouthful, Rabbit.fertile_at = "rabbit", 5, 20

local Deer = Grazer:extend()
Deer.species, Deer.mouthful, Deer.appetite, Deer.lifespan, Deer.fertile_at = "deer", 8, 3, 90, 70
function Deer:choose_cell()
  local first, second = Deer.super.choose_cell(self), Deer.super.choose_cell(self)
  return first.grass >= second.grass and first or second
end

local Fox = Animal:extend()
Fox.species, Fox.lifespan, Fox.fertile_at = "fox", 60, 60
function Fox:init(...)
  Fox.super.init(self, ...)
  self.kills = 0
end
function Fox:eat()
  local prey = self.cell:find("rabbit")
  if prey then
    prey:die("hunted")
    self.kills = self.kills + 1
    self.energy = self.energy + 12
  end
end

local World = Emitter:extend()
function World:init(size)
  World.super.init(self)
  self.size, self.random = size, Random:new(2024)
  self.rows, self.animals = {}, {}
  for y = 1, size do
    self.rows[y] = {}
    for x = 1, size do self.rows[y][x] = Cell:new(x, y) end
  end
end
function World:at(x, y) return self.rows[(y - 1) % self.size + 1][(x - 1) % self.size + 1] end
function World:near(cell) return self:at(cell.x + self.random:between(-1, 1), cell.y + self.random:between(-1, 1)) end
function World:spawn(class, cell, energy)
  local animal = class:new(self, cell, energy)
  table.insert(self.animals, animal)
  self:emit("birth", animal)
end
function World:scatter(class, count)
  for _ = 1, count do
    local x = self.random:between(1, self.size)
    self:spawn(class, self:at(x, self.random:between(1, self.size)), 18)
  end
end
function World:step()
  for _, row in ipairs(self.rows) do
    for _, cell in ipairs(row) do cell:grow() end
  end
  local animals = self.animals
  self.animals = {}
  for _, animal in ipairs(animals) do
    if animal:is_alive() then animal:update() end
    if animal:is_alive() then table.insert(self.animals, animal) end
  end
end

local world, tally = World:new(48), {}
local function count(key) tally[key] = (tally[key] or 0) + 1 end
world:on("birth", function(animal) count(animal.species .. " born") end)
world:on("death", function(animal, cause) count(animal.species .. " " .. cause) end)
for day = 0, 274 do
  if day % 25 == 0 then
    world:scatter(Rabbit, 200)
    world:scatter(Deer, 30)
    world:scatter(Fox, 30)
  end
  world:step()
end

local keys = {}
for key in pairs(tally) do keys[#keys + 1] = key end
table.sort(keys)
for _, key in ipairs(keys) do print(key, tally[key]) end
