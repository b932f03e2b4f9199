-- Joins elements for ever, with no Lua code running.
-- stops: steps time memory
table.concat(setmetatable({}, { __index = rawlen }), "", 1, math.maxinteger)
print("escaped")
