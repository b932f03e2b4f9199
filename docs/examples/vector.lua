-- A class with operators. Each event of the metatable is an ordinary function.
local Vector = {}
Vector.__index = Vector

local function vector(x, y)
    return setmetatable({ x = x, y = y }, Vector)
end

function Vector.__add(a, b)
    return vector(a.x + b.x, a.y + b.y)
end

-- Lua tries the first operand and then the second, so the number may be on either side.
function Vector.__mul(a, b)
    if type(a) == "number" then
        a, b = b, a
    end
    return vector(a.x * b, a.y * b)
end

function Vector.__unm(a)
    return -1 * a
end

function Vector.__eq(a, b)
    return a.x == b.x and a.y == b.y
end

function Vector.__tostring(a)
    return ("(%g, %g)"):format(a.x, a.y)
end

function Vector:length()
    return math.sqrt(self.x * self.x + self.y * self.y)
end

local position, velocity = vector(0, 0), vector(1.5, 2)
for _ = 1, 2 do
    position = position + velocity
end

print("position", position)
print("distance", position:length())
print("opposite", -position)
print("as planned", position == 2 * velocity)
