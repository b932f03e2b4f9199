-- A metatable that lacks the event, beside no metatable at all: the difference is what absence flags remove.
local KINDS = { { name = "no metatable", meta = "nil" }, { name = "absent", meta = "{ __name = 'Plain' }" } }

local cases = {}
for _, event in ipairs {
  { name = "index", operation = "if a.missing == nil then total = total + one end" },
  { name = "newindex", operation = "a.slot = one; total = total + a.slot; a.slot = nil" },
  { name = "len", operation = "total = total + #a" },
  { name = "eq", operation = "if a ~= b then total = total + one end" },
} do
  for _, kind in ipairs(KINDS) do
    cases[#cases + 1] = {
      name = kind.name .. "/" .. event.name,
      setup = ("local meta = %s\nlocal a, b = setmetatable({ 1 }, meta), setmetatable({ 1 }, meta)"):format(kind.meta),
      operation = event.operation,
    }
  end
end
return cases
