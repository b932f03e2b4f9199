-- release: it makes millions of objects.
-- A weak table has room for a cycle's garbage. That room must not make each cycle longer than the last.
local KEPT = 20000

for _, mode in ipairs({ "incremental", "generational" }) do
    for weakness, store in pairs({
        k = function(weak, object, n) weak[object] = n end,
        v = function(weak, object, n) weak[n * 7] = object end,
    }) do
        collectgarbage(mode)
        collectgarbage()
        local weak, recent, peak = setmetatable({}, { __mode = weakness }), {}, 0
        for n = 1, 1000000 do
            local object = {}
            recent[n % KEPT + 1] = object
            store(weak, object, n)
            if n % 1000 == 0 then
                peak = math.max(peak, collectgarbage("count"))
            end
        end
        assert(peak < 12 * 1024, ("%s, %s: %d KiB"):format(mode, weakness, math.floor(peak)))
    end
end
