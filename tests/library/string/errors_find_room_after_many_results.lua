-- A function that has pushed as many results as it made room for can still raise an error.
local check = dofile("../fixtures/check.lua")
local fails = check.fails

for count = 1, 70 do
    local data = ("x"):rep(count)
    fails("invalid format option '%'", string.unpack, ("B"):rep(count) .. "%", data)
    fails("data string too short", string.unpack, ("B"):rep(count + 1), data)
    fails("invalid UTF-8 code", utf8.codepoint, data .. "\xff", 1, -1)
    if count < 32 then
        fails("unfinished capture", string.match, data, ("(.)"):rep(count) .. "(")
    end
end
