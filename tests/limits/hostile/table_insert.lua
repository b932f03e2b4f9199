-- Shifts the elements of a table that claims to be endless.
-- stops: steps time
table.insert(setmetatable({}, { __len = function() return 1 << 62 end }), 1, true)
print("escaped")
