-- usage: load.lua FILE RESULT LOADS
-- Prints the milliseconds that `load` takes over a source or bytecode file, which must return RESULT when run.
-- Only the last of LOADS loads is timed. The first includes the page faults of a process that has no memory to reuse.
local path, expected, loads = ...
local file = assert(io.open(path, "rb"))
local contents = file:read("*a")
file:close()

local chunk, elapsed
for _ = 1, tonumber(loads) do
  chunk = nil -- luacheck: ignore 311 (its memory is for the next load)
  collectgarbage()
  local started = os.clock()
  chunk = assert(load(contents, "=large"))
  elapsed = os.clock() - started
end

local returned = chunk()
if returned ~= tonumber(expected) then
  io.stderr:write(("returned %s, not %s\n"):format(tostring(returned), expected))
  os.exit(3)
end
print(elapsed * 1e3)
