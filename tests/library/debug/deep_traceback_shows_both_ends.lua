local function descend(depth)
    return (depth == 1 and debug.traceback("top") or descend(depth - 1))
end
for depth, skipped in pairs({ [22] = false, [23] = 1, [100] = 78 }) do
    local text = coroutine.wrap(descend)(depth)
    assert(select(2, text:gsub("\n\t", "")) == 22 and text:find("^top\nstack traceback:\n"))
    assert(tonumber(text:match("skipping (%d+) levels")) == (skipped or nil))
end
