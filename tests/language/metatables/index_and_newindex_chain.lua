local check = dofile("../fixtures/check.lua")

local function chain(depth, event, last)
    local link = last
    for _ = 1, depth do
        link = setmetatable({}, { [event] = link })
    end
    return link
end
local function get_field(t) return t.key end
local function get(t, key) return t[key] end
local function set(t, key, value) t[key] = value end

for _, depth in ipairs({ 1, 2, 3, 8, 17, 100 }) do
    local object = chain(depth, "__index", { key = depth, [1] = "one", [2.5] = false })
    check.warm(depth, get_field, object)
    check.values("'one' 'one' false nil nil", get(object, 1), get(object, 1.0), get(object, 2.5), get(object, "other"),
        get(object, nil))

    local sink = {}
    object = chain(depth, "__newindex", sink)
    set(object, "key", depth)
    object[1] = "one"
    assert(next(object) == nil and sink.key == depth and sink[1] == "one")
end

-- A function at the end is given the link that it was found on, not the object that the chain began with.
local holder = setmetatable({}, { __index = function(t) return t, "dropped" end, __newindex = rawset })
check.warm(holder, get_field, chain(3, "__index", holder))
check.values("table", chain(3, "__index", holder).key)
chain(3, "__newindex", holder).key = 1
check.values("1", rawget(holder, "key"))

-- A store stops at the first link that has the key, and a key that holds false is present.
local middle = setmetatable({ key = false }, { __newindex = error, __index = error })
check.warm(false, get_field, chain(2, "__index", middle))
chain(2, "__newindex", middle).key = "stored"
check.values("'stored'", middle.key)

-- Keys that no table can hold still reach a handler, and a link need not be a table.
local last_key = "unset"
local proxy = setmetatable({}, { __newindex = function(_, key) last_key = key end, __index = "a string" })
set(proxy, nil, 1)
check.values("nil", last_key)
set(proxy, 0 / 0, 1)
check.values("nan true", last_key, proxy.upper == string.upper)
