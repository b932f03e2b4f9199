-- The events that are values rather than handlers, each beside a metatable without it.
local cases = {}

local function pair(event, value, operation, without)
  local setup = "local meta = { %s }\nlocal object, other = setmetatable({}, meta), {}"
  cases[#cases + 1] = { name = event .. "/raw", setup = setup:format(""), operation = without or operation }
  cases[#cases + 1] = { name = event .. "/set", setup = setup:format(("__%s = %s"):format(event, value)),
    operation = operation }
end

pair("metatable", "'locked'", "if getmetatable(object) == 'locked' then total = total + one end",
  "if getmetatable(object) == meta then total = total + one end")
pair("name", "'Point'", "if tostring(object):byte() == 80 then total = total + one end",
  "if tostring(object):byte() == 116 then total = total + one end")
pair("mode", "'k'", "object[other] = one; total = total + object[other]")

return cases
