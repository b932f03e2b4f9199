-- Dispatch cases. A file in cases/ returns one case or a list of them:
--
--   return {
--     name = "index/default",
--     setup = "local object = setmetatable({}, { __index = function() return 2 end })",
--     operation = "total = total + object.missing",
--     adds = 2,
--   }
--
-- `setup` runs once and `operation` is the loop's body. Both are source text, so that each case has sites of its own,
-- and syntax that a VM lacks costs it only that case. They see `total`, which starts at 0; `one`, which holds 1; the
-- loop's counter `i`; and `native`, the module in native.c. The empty loop is `total = total + one`.
--
-- After N operations `total` must be N times `adds` (default 1). A case that keeps its count elsewhere gives `finish`,
-- source that runs after the loop and sets `total`. This file and the cases are in the Lua that every VM parses.
local case = {}

local FIELDS = { name = "string", setup = "string", operation = "string", finish = "string", adds = "number" }

local PROGRAM = [[
local native, loop_batches, loop_stop = ...
local total, one = 0, 1
%s
for loop_first, loop_last in loop_batches do
  for i = loop_first, loop_last do
    %s
  end
  loop_stop()
end
%s
return total
]]

case.EMPTY = { name = "empty loop", operation = "total = total + one" }

function case.load(path)
  local returned = dofile(path)
  if type(returned) ~= "table" then error(path .. ": must return a case or a list of cases", 0) end
  local cases = returned[1] and returned or { returned }
  for _, found in ipairs(cases) do
    if type(found) ~= "table" or not found.name or not found.operation then
      error(path .. ": a case needs a name and an operation", 0)
    end
    for field, value in pairs(found) do
      if type(value) ~= FIELDS[field] then error(("%s: unknown or mistyped field '%s'"):format(path, field), 0) end
    end
  end
  return cases
end

-- Returns a function of (native, batches, stop). It loops over each range that the iterator `batches` gives, calls
-- `stop` after each, and returns `total`.
function case.compile(found)
  local source = PROGRAM:format(found.setup or "", found.operation, found.finish or "")
  local compile = rawget(_G, "loadstring") or load
  return assert(compile(source, "=" .. found.name))
end

return case
