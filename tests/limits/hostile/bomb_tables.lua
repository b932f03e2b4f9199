-- Many small tables.
-- stops: memory
local chain
while true do chain = { chain } end
