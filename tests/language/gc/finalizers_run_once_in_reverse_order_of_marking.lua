local check = dofile("../fixtures/check.lua")

local log
local meta = { __gc = function(t) log = log .. t.name end }

local function abandon(action)
    log = ""
    collectgarbage()
    action()
    collectgarbage()
    collectgarbage()
    return log
end

for _, mode in ipairs({ "incremental", "generational" }) do
    collectgarbage(mode)
    check.values("'acb'", abandon(function()
        local a, b, c = { name = "a" }, { name = "b" }, { name = "c" }
        for _, t in ipairs({ b, c, a, b }) do
            setmetatable(t, meta)
        end
    end))

    -- An object is marked only if `__gc` is there when its metatable is set; the handler is looked up when it dies.
    check.values("'placeholder'", abandon(function()
        local late, early = {}, { __gc = true }
        local objects = { setmetatable({ name = "late" }, late), setmetatable({ name = "placeholder" }, early) }
        late.__gc, early.__gc = meta.__gc, meta.__gc
        objects[3] = setmetatable(setmetatable({ name = "removed" }, meta), nil)
    end))

    check.values("'after'", abandon(function()
        local objects = { setmetatable({ name = "after" }, meta) }
        objects[2] = setmetatable({}, { __gc = function() error("only a warning") end })
        objects[3] = setmetatable({}, { __gc = coroutine.yield })
        objects[4] = setmetatable({}, { __gc = 42 })
    end))
end
