-- A result that grows inside one library call.
-- stops: memory
local text = ("x"):rep(1 << 16)
text:gsub(".", text)
