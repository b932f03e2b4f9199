-- Generates large source files, the same on every run. Each returns the number of parts that it holds.
local files = require "driver.files"
local shell = require "driver.shell"

local large_source = {}

local MODULE = [[
modules[#modules + 1] = function(require)
  local Queue@ = { limit = @, label = "queue number @" }
  Queue@.__index = Queue@

  function Queue@.new(owner, ...)
    return setmetatable({ owner = owner, items = { ... }, first = 1, weight_@ = 0.25 }, Queue@)
  end

  -- Drops what is stale, and returns how much is left.
  function Queue@:prune(now, report)
    local kept, dropped = {}, 0
    for index, item in ipairs(self.items) do
      if item.expires and item.expires < now - @ or not item.valid then
        dropped = dropped + 1
        report(("dropped %d of %s"):format(index, self.label), item)
      elseif type(item.payload) == "table" then
        kept[#kept + 1] = { payload = item.payload, score = (item.score or 1) * self.weight_@ / 2 }
      end
    end
    while #kept > self.limit do table.remove(kept) end
    table.sort(kept, function(a, b) return a.score > b.score end)
    self.items = kept
    return #kept, "pruned " .. dropped .. " from " .. tostring(require("names")[self.owner])
  end

  return Queue@
end
]]

local RECORD = [[
  { id = @, name = "record @", ratio = @.5, tags = { "even", "odd" }, position = { x = -@, y = 1e3 }, open = true },
]]

-- Parts sit in functions of this many, because LuaJIT allows a function only 65,536 constants.
local GROUP_SIZE = 1000

local KINDS = {
  program = { count = 6000, part = MODULE, opening = "local modules = {}\n", closing = "return modules\n" },
  data = { count = 50000, part = RECORD, opening = "return {\n", closing = "}\n" },
}

local function generate(kind)
  local pieces = { "local count = 0\n" }
  for first = 1, kind.count, GROUP_SIZE do
    pieces[#pieces + 1] = "count = count + #(function()\n" .. kind.opening
    for number = first, first + GROUP_SIZE - 1 do pieces[#pieces + 1] = kind.part:gsub("@", number) end
    pieces[#pieces + 1] = kind.closing .. "end)()\n"
  end
  return table.concat(pieces) .. "return count\n"
end

-- Returns the path of the "program" or the "data" file, and what it returns when run, as a string.
function large_source.make(name)
  local path = shell.scratch("large_" .. name .. ".lua")
  if not files.exists(path) then files.write(path, generate(KINDS[name])) end
  return path, tostring(KINDS[name].count)
end

return large_source
