local check = dofile("../fixtures/check.lua")

for _, mode in ipairs({ "incremental", "generational" }) do
    collectgarbage(mode)
    local values, keys = setmetatable({}, { __mode = "v" }), setmetatable({}, { __mode = "k" })
    local graveyard, calls, seen = {}, 0, nil
    local meta = { __gc = function(object)
        calls = calls + 1
        seen = check.describe(values[1], keys[object][1])
        graveyard[1] = object
    end }
    local function abandon()
        local object = setmetatable({ child = { "in" .. "tact" } }, meta)
        values[1], keys[object] = object, { "note" }
    end
    abandon()
    collectgarbage()
    collectgarbage()
    -- It has left weak values before its finalizer runs, but stays a weak key until it is freed.
    check.values("1 'nil 'note'' 'intact'", calls, seen, graveyard[1].child[1])

    local function release(again)
        setmetatable(table.remove(graveyard), again)
    end
    release(meta)
    collectgarbage()
    check.values("2", calls)
    release(nil)
    collectgarbage()
    check.values("2 nil", calls, next(keys))
end
