-- A site first learns that the metatable lacks an event. Then the event is stored, by each route there is.
-- heavy: it builds hundreds of large tables.
local check = dofile("../fixtures/check.lua")

local function handler() return "handled" end

local function attempt(code)
    local site = check.compile("local object, other = ... " .. code)
    return function(...)
        local succeeded, result = pcall(site, ...)
        return succeeded and result == "handled"
    end
end
local sites = {
    __index = attempt("return object.missing"),
    __newindex = attempt("object.x = 1 local stored = rawget(object, 'x') rawset(object, 'x', nil) "
        .. "return stored or 'handled'"),
    __len = attempt("return #object"),
    __eq = attempt("return object == other and 'handled'"),
    __lt = attempt("return object < other and 'handled'"),
    __le = attempt("return object <= other and 'handled'"),
    __add = attempt("return object + 1"),
    __shl = attempt("return 1 << object"),
    __unm = attempt("return -object"),
    __concat = attempt("return object .. 'x'"),
    __call = attempt("return object()"),
    __close = attempt("local _ <close> = object return 'handled'"),
    __tostring = attempt("return tostring(object)"),
    __pairs = attempt("return (pairs(object))"),
}

local routes = {
    "meta.EVENT = value",
    "meta[key] = value",
    "meta['_' .. key:sub(2)] = value",
    "rawset(meta, key, value)",
    "local _ENV = meta EVENT = value",
    "local _ENV = meta; (function() EVENT = value end)()",
    "local other = {} other.x, meta.EVENT = 1, value",
    "setmetatable({}, {__newindex = meta}).EVENT = value",
    "pcall(rawset, meta, key, value)",
    "setmetatable(meta, {__newindex = rawset}).EVENT = value",
}

local function with_fields(count)
    local meta = {}
    for index = 1, count do
        meta["field" .. index] = index
    end
    return meta
end
-- A table changes its layout as it grows, and each layout has its own store path.
local makers = {
    function() return {} end,
    function() return with_fields(3) end,
    function() return with_fields(150) end,
    function(event) return check.compile("return {" .. event .. " = nil, 1, [2.5] = 2}")() end,
}

for event, site in pairs(sites) do
    for _, route in ipairs(routes) do
        local store = check.compile("local meta, key, value = ... " .. route:gsub("EVENT", event))
        for _, make in ipairs(makers) do
            local meta = make(event)
            local object, other = setmetatable({}, meta), setmetatable({}, meta)
            -- From the second round on, the store is warm too, and refills a slot that holds nil.
            for _ = 1, 3 do
                assert(not site(object, other) and not site(object, other), event)
                store(meta, event, handler)
                if not site(object, other) then
                    error(("%s was missed after: %s"):format(event, route))
                end
                store(meta, event, nil)
            end
        end
    end
end
