-- usage: load.lua FILE RESULT
-- Prints the milliseconds that `load` takes over a source or bytecode file, which must return RESULT when run.
local path, expected = ...
local file = assert(io.open(path, "rb"))
local contents = file:read("*a")
file:close()

local started = os.clock()
local chunk = assert(load(contents, "=large"))
local elapsed = os.clock() - started

local returned = chunk()
if returned ~= tonumber(expected) then
  io.stderr:write(("returned %s, not %s\n"):format(tostring(returned), expected))
  os.exit(3)
end
print(elapsed * 1e3)
