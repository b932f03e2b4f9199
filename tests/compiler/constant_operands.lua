local x, t = ...
x = x + 1
x = 1 - x
x = x * 0.5 % 1000
t[1], t.name = true, "text"
t[x] = t[300]
if x < 0.5 or 1000 <= x or x == "text" or x ~= nil then
    return t.name
end
