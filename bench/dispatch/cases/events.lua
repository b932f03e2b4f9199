-- Every event that has a handler, four ways: the handler's work written in line ("raw"), the handler called as a plain
-- function ("call"), and the event dispatched to a handler in Lua ("lua") and in C ("c").
local OPERANDS = [[
local tally = { value = 0 }
local a = setmetatable({ value = 14, text = "left", items = { 1 }, step = next, tally = tally }, meta)
local b = setmetatable({ value = %d, text = "right" }, meta)
]]

local cases = {}

-- `use` is the loop's body, with %s for `raw`, `call` or `trigger`.
local function family(event)
  local use = event.use or "total = total + (%s)"
  local function add(way, handler, dispatched, expression)
    local meta = dispatched and ("{ __%s = handler }"):format(event.name) or "nil"
    cases[#cases + 1] = {
      name = event.name .. "/" .. way,
      setup = ("local handler = %s\nlocal meta = %s\n"):format(handler, meta) .. OPERANDS:format(event.right or 3),
      operation = use:format(expression),
      finish = event.finish,
      adds = event.adds,
    }
  end
  local handler = ("function(%s) %s end"):format(event.parameters, event.body or "return " .. event.raw)
  add("raw", "nil", false, event.raw)
  add("call", handler, false, event.call or ("handler(%s)"):format(event.parameters))
  add("lua", handler, true, event.trigger)
  add("c", "native." .. event.name, true, event.trigger)
end

local function binary(name, operator, right, adds, use)
  local raw, trigger = ("a.value %s b.value"):format(operator), ("a %s b"):format(operator)
  family { name = name, parameters = "a, b", raw = raw, trigger = trigger, right = right, adds = adds, use = use }
end

binary("add", "+", 3, 17)
binary("sub", "-", 3, 11)
binary("mul", "*", 3, 42)
binary("div", "/", 4, 3.5)
binary("mod", "%", 3, 2)
binary("pow", "^", 3, 2744)
binary("idiv", "//", 3, 4)
binary("band", "&", 3, 2)
binary("bor", "|", 3, 15)
binary("bxor", "~", 3, 13)
binary("shl", "<<", 3, 112)
binary("shr", ">>", 2, 3)

local BRANCH = "if %s then total = total + one end"
binary("eq", "==", 14, 1, BRANCH)
binary("lt", "<", 15, 1, BRANCH)
binary("le", "<=", 15, 1, BRANCH)

family { name = "unm", parameters = "a", raw = "-a.value", trigger = "-a", adds = -14 }
family { name = "bnot", parameters = "a", raw = "~a.value", trigger = "~a", adds = -15 }
family { name = "len", parameters = "a", raw = "a.value", trigger = "#a", adds = 14 }
family { name = "index", parameters = "a", raw = "a.value", trigger = "a.missing", adds = 14 }
family { name = "call", parameters = "a", raw = "a.value", trigger = "a()", adds = 14 }

local LENGTH = "total = total + #(%s)"
family { name = "concat", parameters = "a, b", raw = "a.text .. b.text", trigger = "a .. b", use = LENGTH, adds = 9 }
family { name = "tostring", parameters = "a", raw = "a.text", trigger = "tostring(a)", use = LENGTH, adds = 4 }

family {
  name = "newindex", parameters = "a, key, value", body = "a.value = value",
  raw = "a.value = total", call = "handler(a, 'missing', total)", trigger = "a.missing = total",
  use = "total = total + one; %s", finish = "total = a.value",
}

family {
  name = "pairs", parameters = "a", raw = "a.step, a.items, nil", trigger = "pairs(a)",
  use = "for _, item in %s do total = total + item end",
}

local COUNT = "local tally = a.tally; tally.value = tally.value + 1"
family {
  name = "close", parameters = "a", body = COUNT, raw = COUNT, trigger = "local guard <close> = a",
  use = "total = total + one; %s", finish = "total = tally.value",
}

-- Every way makes an object, so that what differs is finalizing it.
family {
  name = "gc", parameters = "a", body = COUNT, raw = COUNT, trigger = "",
  use = "total = total + one; local a = setmetatable({ tally = tally }, meta); %s",
  finish = "collectgarbage(); collectgarbage(); total = tally.value",
}

return cases
