-- Many distinct short strings.
-- stops: memory
local kept = {}
for index = 1, math.maxinteger do kept[index] = "string " .. index end
