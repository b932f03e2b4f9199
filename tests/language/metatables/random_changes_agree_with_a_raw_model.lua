-- Changes tables and metatables at random under warm sites, and compares each result with a model that uses only
-- rawget and so has no caches. To try other seeds: perigee THIS_FILE FIRST_SEED LAST_SEED
-- heavy: it makes millions of objects.
local check = dofile("../fixtures/check.lua")

local first_seed, last_seed = tonumber(arg[1]) or 1, tonumber(arg[2] or arg[1]) or 8
local STEPS, POOL_SIZE = 1000, 10
local names = { "a", "b", "c", "d" }
local keys = { "a", "b", "c", "d", 1, 2, 2.5 }
local random = math.random

local function pick(list) return list[random(#list)] end

-- The model

local function event_of(value, event)
    local meta = debug.getmetatable(value)
    return meta and rawget(meta, event)
end

-- Returns the table at which a chain ends and the function found there, or nothing if the chain loops.
local function follow(t, key, event)
    for _ = 0, POOL_SIZE do
        local handler = event_of(t, event)
        if rawget(t, key) ~= nil or handler == nil then
            return t, nil
        elseif type(handler) == "function" then
            return t, handler
        end
        t = handler
    end
end

local function model_get(t, key)
    local holder, handler = follow(t, key, "__index")
    if handler then
        return handler(holder, key)
    end
    return rawget(assert(holder), key)
end

local function model_binary(event, a, b)
    return assert(event_of(a, event) or event_of(b, event))(a, b)
end

local models = {
    ["a + b"] = function(a, b) return model_binary("__add", a, b) end,
    ["1 + b"] = function(_, b) return model_binary("__add", 1, b) end,
    ["a .. b"] = function(a, b) return model_binary("__concat", a, b) end,
    ["a < b"] = function(a, b) return not not model_binary("__lt", a, b) end,
    ["a(b)"] = function(a, b) return assert(event_of(a, "__call"))(a, b) end,
    ["#a"] = function(a) return (event_of(a, "__len") or rawlen)(a, a) end,
    ["a[key]"] = function(a, _, key) return model_get(a, key) end,
    ["a[1]"] = function(a) return model_get(a, 1) end,
    ["a == b"] = function(a, b)
        local handler = event_of(a, "__eq") or event_of(b, "__eq")
        return rawequal(a, b) or handler ~= nil and not not handler(a, b)
    end,
}
for _, name in ipairs(names) do
    models["a." .. name] = function(a) return model_get(a, name) end
    models["a:" .. name .. "(b)"] = function(a, b) return model_get(a, name)(a, b) end
end

-- The changes

local function run(seed)
    math.randomseed(seed)
    local pool, last_call, serial = {}, nil, 0

    -- Every function is different, and notes its arguments, so that calling a stale one shows.
    local function new_function()
        serial = serial + 1
        local id = serial
        return function(first, second)
            last_call = { id, first, second }
            return id % 3 ~= 0 and id
        end
    end

    local constructors = {
        function() return {} end,
        function() return { a = new_function(), b = false } end,
        function() return { b = new_function(), a = new_function(), new_function() } end,
        function() return { __index = pick(pool) } end,
        function()
            local class = { c = new_function() }
            class.__index = class
            return class
        end,
    }
    for index = 1, POOL_SIZE do
        pool[index] = {}
    end

    local stores = {}
    local function store(t, key, value)
        local route = random(3)
        if route == 1 then
            return rawset(t, key, value)
        end
        local code = route == 2 and type(key) == "string" and "t." .. key or "t[key]"
        stores[code] = stores[code] or check.compile("local t, key, value = ... " .. code .. " = value")

        local holder, handler = follow(t, key, "__newindex")
        local before = rawget(t, key)
        last_call = nil
        assert(pcall(stores[code], t, key, value) == (holder ~= nil), "a store disagrees about a loop")
        if handler then
            assert(last_call and rawequal(last_call[2], holder) and last_call[3] == key, "a store missed its handler")
        elseif holder then
            assert(not last_call and rawequal(rawget(holder, key), value), "a store went astray")
        end
        assert(not handler and rawequal(holder, t) or rawequal(rawget(t, key), before), "a diverted store landed")
    end

    -- Chains may outlive their place in the pool, so a replaced table is cut loose to keep every chain short.
    local function replace()
        local index = random(POOL_SIZE)
        local old, new = pool[index], pick(constructors)()
        pool[index] = new
        for _, t in ipairs(pool) do
            for _, event in ipairs({ "__index", "__newindex" }) do
                if rawequal(rawget(t, event), old) then
                    rawset(t, event, new)
                end
            end
            if rawequal(debug.getmetatable(t), old) then
                setmetatable(t, new)
            end
        end
    end

    local changes = {
        function(t) store(t, pick(keys), new_function()) end,
        function(t) store(t, pick(keys), nil) end,
        function(t) store(t, pick(keys), false) end,
        function(t) store(t, "__index", pick(pool)) end,
        function(t) store(t, "__index", t) end,
        function(t) store(t, "__newindex", random(3) == 1 and pick(pool) or nil) end,
        function(t)
            local event = pick({ "__index", "__newindex", "__add", "__concat", "__lt", "__eq", "__len", "__call" })
            store(t, event, random(2) == 1 and new_function() or nil)
        end,
        function(t) setmetatable(t, pick(pool)) end,
        function(t) debug.setmetatable(t, random(2) == 1 and pick(pool) or nil) end,
        function(t)
            local value = random(3) > 1 or nil
            for index = 1, pick({ 1, 2, 3, 5, 20, 200 }) do
                rawset(t, "filler" .. index, value)
            end
        end,
        replace,
        function() collectgarbage(random(10) == 1 and "collect" or "step") end,
    }

    -- Some sites always see one place in the pool, and the others see them all.
    local sites = {}
    for expression, model in pairs(models) do
        for place = 0, 2 do
            sites[#sites + 1] = { name = expression .. " at " .. place, model = model, place = place,
                code = check.compile("local a, b, key = ... return (" .. expression .. ")") }
        end
    end
    table.sort(sites, function(a, b) return a.name < b.name end)

    local function observe(action, ...)
        last_call = nil
        local succeeded, result = pcall(action, ...)
        return { succeeded, succeeded and result, table.unpack(last_call or {}, 1, 3) }
    end

    for step = 1, STEPS do
        pick(changes)(pick(pool))
        for _, site in ipairs(sites) do
            local a, b, key = pool[site.place] or pick(pool), pick(pool), pick(keys)
            local expected, actual = observe(site.model, a, b, key), observe(site.code, a, b, key)
            for index = 1, 5 do
                if not rawequal(expected[index], actual[index]) then
                    error(("seed %d, step %d, %s: expected %s, got %s"):format(seed, step, site.name,
                        check.describe(table.unpack(expected, 1, 5)), check.describe(table.unpack(actual, 1, 5))))
                end
            end
        end
    end
end

for seed = first_seed, last_seed do
    collectgarbage(seed % 2 == 0 and "generational" or "incremental")
    run(seed)
end
