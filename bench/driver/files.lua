-- Whole-file reading and writing.
local problem = require "driver.problem"

local files = {}

local function open(path, mode, verb)
  local file, message = io.open(path, mode)
  if not file then problem.raise("cannot %s %s", verb, message) end
  return file
end

function files.exists(path)
  local file <close> = io.open(path, "rb")
  return file ~= nil
end

function files.read(path)
  local file <close> = open(path, "rb", "read")
  local contents, message = file:read("a")
  return contents or problem.raise("cannot read %s: %s", path, message)
end

function files.write(path, contents)
  local file <close> = open(path, "wb", "write")
  local done, message = file:write(contents)
  if done then done, message = file:flush() end
  if not done then problem.raise("cannot write %s: %s", path, message) end
end

-- Raises the problem that writing would, and leaves the path as it was.
function files.check_writable(path)
  local existed = files.exists(path)
  open(path, "ab", "write"):close()
  if not existed then os.remove(path) end
end

return files
