-- usage: worker.lua CASE_FILE INDEX MODULE_FOLDER
-- Runs one dispatch case on the VM under test, and prints the nanoseconds of one operation less the empty loop's.
local case = dofile((arg[0]:gsub("[^/]*$", "case.lua", 1)))
local path, index, module_folder = ...

local CASE_SECONDS, EMPTY_SECONDS = 0.012, 0.002
local FIRST_BATCH, LARGEST_BATCH = 500, 20000000
local MODULES = { ["Lua 5.4"] = "dispatch_native.so", ["Lua 5.1"] = "dispatch_native_luajit.so" }

local function load_native()
  local name = MODULES[_VERSION]
  local open = name and package.loadlib and package.loadlib(module_folder .. "/" .. name, "luaopen_dispatch_native")
  if open then return open() end
  return setmetatable({}, { __index = function() error("the C module is not built for this VM", 0) end })
end

-- Short batches warm the sites and find the pace; the last batch is sized to take `seconds`, and only it counts.
local function time(found, native, seconds)
  local done, size, is_last, started, each = 0, FIRST_BATCH, false, nil, nil
  local function batches()
    if each then return nil end
    started = os.clock()
    return done + 1, done + size
  end
  local function stop()
    local elapsed = os.clock() - started
    done = done + size
    if is_last then
      each = elapsed / size
    elseif elapsed < seconds / 16 and size < LARGEST_BATCH then
      size = size * 2
    else
      size, is_last = math.ceil(math.min(size * seconds / elapsed, LARGEST_BATCH)), true
    end
  end

  local total = case.compile(found)(native, batches, stop)
  local expected = done * (found.adds or 1)
  if total ~= expected then
    io.stderr:write(("total is %s, not %s\n"):format(tostring(total), expected))
    os.exit(3)
  end
  return each * 1e9
end

local found, native = case.load(path)[tonumber(index)], load_native()
local empty = time(case.EMPTY, native, EMPTY_SECONDS)
print(time(found, native, CASE_SECONDS) - empty)
