#!/usr/bin/env bash
# heavy: the script allocates up to its cap again and again
# The traceback of a memory error may pass the cap. A script that fills the pages taken for it must gain little.
set -euo pipefail

"$PERIGEE" --max-memory=1M - <<'END'
local kept, count = {}, 0
for index = 1, 1 << 14 do kept[index] = false end
local function fill(length)
  while count < #kept do
    kept[count + 1] = ("x"):rep(length)
    count = count + 1
  end
end
-- The inner `pcall` is entered from C, as a host's would be.
for _ = 1, 100 do
  for length = 480, 48, -16 do pcall(pcall, fill, length) end
end
local kibibytes = collectgarbage("count")
kept = nil
assert(kibibytes > 900 and kibibytes < 1024 + 128, kibibytes)
END
