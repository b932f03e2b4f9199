local check = dofile("../fixtures/check.lua")

local function counter()
    local count = 0
    return function() count = count + 1 end, function() return function() return count end end
end
local increment, make_reader = counter()
local _, other = counter()
increment()
local read = make_reader()
increment()
check.values("2 0", read(), other()())

local loops = {
    "local i = 0 while i < 3 do i = i + 1 local v = i f[i] = function() v = v + 10 return v end end",
    "local i = 0 repeat i = i + 1 local v = i f[i] = function() v = v + 10 return v end until v == 3",
    "for i, v in ipairs({1, 2, 3}) do f[i] = function() v = v + 10 return v end end",
    "for i = 1, 9 do local v = i f[i] = function() v = v + 10 return v end if i == 3 then break end end",
    "for i = 1, 3 do pcall(function(v) f[i] = function() v = v + 10 return v end error() end, i) end",
    "for i = 1, 3 do local v = i f[i] = function() v = v + 10 return v end do goto continue end ::continue:: end",
}
for _, loop in ipairs(loops) do
    check.values("11 21 12 13", check.compile("local f = {} " .. loop
        .. " local a, b, c, d, e, g = 0, 0, 0, 0, 0, 0 return f[1](), f[1](), f[2](), f[3]()")())
end
