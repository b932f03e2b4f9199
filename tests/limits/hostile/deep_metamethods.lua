-- Recurses through __index.
-- stops: overflow
print(setmetatable({}, { __index = function(self, key) return self[key + 1] + 1 end })[1])
