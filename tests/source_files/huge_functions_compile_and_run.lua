-- At these sizes anything quadratic would take hours.
-- release: compiles tens of megabytes
local function generate(count, opening, format, closing)
    local pieces = { opening }
    for index = 1, count do pieces[index + 1] = format:gsub("@", index) end
    return assert(load(table.concat(pieces) .. closing, "=huge"))
end

local list = generate(500000, "return {", "'s@', @.5,\n", "}")()
assert(#list == 1000000 and list[999999] == "s500000" and list[1000000] == 500000.5)

local record = generate(200000, "return {", "key@ = { id = @ },\n", "}")()
assert(record.key1.id == 1 and record.key200000.id == 200000)

-- Late constants as operands, and jumps of every kind over them.
local body = "sum = sum + @.5\n"
local jumps = generate(200000, [[
    local sum, skip = 0, ...
    for _ = 1, 2 do for _ in pairs({ 1 }) do repeat while not skip do if sum < 0 then goto done end
]], body, [[
    break end until true end end
    ::done:: return sum, math.pi > 3.125 and ("late"):upper()
]])
assert(jumps(true) == 0 and jumps(false) == 200000 * 200002 and select(2, jumps()) == "LATE")
assert(load(string.dump(jumps))(false) == 200000 * 200002)

local choose = generate(100000, "local n = ... if not n then\n", "elseif n == @ then return -@\n", "end")
assert(choose(100000) == -100000)
assert(generate(100000, "local n = ... return false\n", "or n == @\n", "")(100000) == true)
assert(generate(100000, "local t = {}\n", "t[@] = function() return @ end\n", "return t")()[100000]() == 100000)

local failing = generate(200000, "local t = {}\n", "t.k@ = @\n", "return t.missing.field")
assert(select(2, pcall(failing)) == "huge:200002: attempt to index a nil value (field 'missing')")
