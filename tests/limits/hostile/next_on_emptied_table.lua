-- One call of next that passes many empty places.
-- stops: steps time
local emptied = {}
for key = 1, 200000 do emptied[-key] = true end
for key = 1, 200000 do emptied[-key] = nil end
while not next(emptied) do end
