-- usage: pause.lua [CYCLES_SKIPPED]
-- Prints the longest gap, in milliseconds, in a loop that allocates steadily while 2 million small tables stay alive.
-- It counts processor time, so that being descheduled is not taken for a pause.
local LIVE, ALLOCATIONS, BATCH = 2000000, 12000000, 100
local clock, skipped = os.clock, tonumber(arg[1] or 0)

-- LuaJIT has only this mode, and no name for it.
pcall(collectgarbage, "incremental")
local live = {}
for index = 1, LIVE do live[index] = { index, -index } end
collectgarbage()

-- A pause can only be the worst if whole cycles were watched; each clears this weak entry.
local witness, cycles = setmetatable({ {} }, { __mode = "v" }), 0
local recent, worst, allocated = {}, 0, 0
local previous = clock()
while allocated < ALLOCATIONS or (cycles < skipped + 2 and allocated < 10 * ALLOCATIONS) do
  for index = 1, BATCH do recent[index] = { index, allocated } end
  allocated = allocated + BATCH
  if not witness[1] then witness[1], cycles = {}, cycles + 1 end
  local now = clock()
  worst, previous = cycles < skipped and 0 or math.max(worst, now - previous), now
end

local intact = 0
for index, item in ipairs(live) do
  if item[1] == index and item[2] == -index then intact = intact + 1 end
end
if cycles < skipped + 2 or intact ~= LIVE or recent[BATCH][2] ~= allocated - BATCH then
  io.stderr:write(("%d tables are intact after %d cycles\n"):format(intact, cycles))
  os.exit(3)
end
print(worst * 1e3)
