local check = dofile("../fixtures/check.lua")

for _, mode in ipairs({ "incremental", "generational" }) do
    collectgarbage(mode)
    local threads = setmetatable({}, { __mode = "v" })
    local function start()
        local thread = coroutine.create(function()
            local shared = { "first" }
            coroutine.yield(function() return shared[1] end, function(text) shared = { text } end)
        end)
        threads[1] = thread
        return select(2, coroutine.resume(thread))
    end
    local get, set = start()
    collectgarbage()
    check.values("nil 'first'", threads[1], get())
    set("second")
    collectgarbage()
    check.values("'second'", get())
end
