local Shape = {}
Shape.__index = Shape
function Shape:area() return self.width * self.height end

local shapes = {}
for index = 1, 100 do
    local shape = { width = index, height = 2 }
    shape["tag" .. index % 10] = true -- gives the objects ten different layouts
    shapes[index] = setmetatable(shape, Shape)
end

local total = 0
for _ = 1, 100 do
    for _, shape in ipairs(shapes) do total = total + shape:area() end
end
print(total)
