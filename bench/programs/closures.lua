-- Closures, varargs and pcall: functional helpers, and requests that pass through middleware and sometimes fail.
local unpack = table.unpack or unpack -- luacheck: read globals unpack

local function partial(action, first)
  return function(...) return action(first, ...) end
end

local function compose(outer, ...)
  if select("#", ...) == 0 then return outer end
  local inner = compose(...)
  return function(...) return outer(inner(...)) end
end

local function memoise(action)
  local cache = {}
  return function(key)
    if cache[key] == nil then cache[key] = action(key) end
    return cache[key]
  end
end

local function map(items, transform)
  local results = {}
  for index, item in ipairs(items) do results[index] = transform(item) end
  return results
end

local function sum(...)
  local total = 0
  for index = 1, select("#", ...) do total = total + select(index, ...) end
  return total
end

local function largest(...)
  local best = -math.huge
  for _, value in ipairs({ ... }) do best = math.max(best, value) end
  return best
end

local collatz_length
collatz_length = memoise(function(number)
  if number == 1 then return 1 end
  return 1 + collatz_length(number % 2 == 0 and math.floor(number / 2) or number * 3 + 1)
end)

local function validated(handler)
  return function(user, ...)
    if user % 13 == 0 then error({ code = 403 }) end
    assert(select("#", ...) > 0, "no arguments")
    return handler(user, ...)
  end
end

local function retried(handler)
  local function attempt(remaining, ...)
    local results = { pcall(handler, ...) }
    if results[1] then return unpack(results, 2) end
    if remaining == 0 or type(results[2]) == "table" then error(results[2], 0) end
    return attempt(remaining - 1, ...)
  end
  return partial(attempt, 2)
end

local calls = 0
local function counted(handler)
  return function(...)
    calls = calls + 1
    if calls % 17 == 0 then error("backend is busy") end
    return handler(...)
  end
end

local serve = compose(retried, counted, validated)(function(user, ...)
  local scaled = map({ ... }, function(amount) return amount * user % 101 end)
  return compose(partial(sum, user), unpack)(scaled), largest(unpack(scaled))
end)

local total, refused = 0, 0
for request = 1, 230000 do
  local ok, amount, peak = pcall(serve, request % 1000, request, 7, collatz_length(request % 5000 + 1), 11)
  if ok then
    total = total + amount + peak
  elseif amount.code == 403 then
    refused = refused + 1
  end
end
print(total, refused, calls)
