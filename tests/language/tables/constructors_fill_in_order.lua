local check = dofile("../fixtures/check.lua")

local function three() return 1, 2, 3 end

check.values("1 1 2 3", table.unpack({ three(), three() }))
check.values("1", table.unpack({ three(), name = "after" }))
check.values("2", check.compile("return ({x = 1, x = 2}).x")())
check.values("'listed'", check.compile("return ({[1] = 'keyed', 'listed'})[1]")())
check.values("nil", next({ x = nil, [2] = nil, nil }))
check.message("return {[nil] = 1}", "test:1: table index is nil")
check.message("local t = {} t[0/0] = 1", "test:1: table index is NaN")

for _, size in ipairs({ 49, 50, 51, 255, 256, 257, 300 }) do
    local items = {}
    for index = 1, size do
        items[index] = ("%d, key%d = %d.5"):format(index, index, index)
    end
    local make = check.compile("return {" .. table.concat(items, "; ") .. ", ...}")
    for _ = 1, 2 do
        local t = make("x", "y")
        check.values(("%d %d %d.5 'y'"):format(size + 2, size, size), #t, t[size], t["key" .. size], t[size + 2])
    end
end

-- What one table from a site goes on to hold must not show in the next.
local function point() return { x = 1 } end
for round = 1, 20 do
    local t = point()
    check.values("'x' nil nil 0", next(t), next(t, "x"), t.y, #t)
    t.y, t[1], t["extra" .. round] = 2, 3, 4
end
