-- Each finalizer leaves two more.
-- stops: steps time
local breeder = {}
function breeder.__gc()
    setmetatable({}, breeder)
    setmetatable({}, breeder)
end
while true do setmetatable({}, breeder) end
