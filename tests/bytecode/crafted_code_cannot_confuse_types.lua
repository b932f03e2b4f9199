-- Code that verifies, but puts in a register what no compiler would. It must fail cleanly or carry on harmlessly.
local assembler = dofile("fixtures/assembler.lua")

local function make(code)
    return assert(load(assembler.assemble({ code = code, registers = 12, parameters = 2, vararg = true })))
end

local intruders = { "text", {}, print, make, 0.5, 1 << 62, true, io.stdout, coroutine.create(print) }

for _, intruder in ipairs(intruders) do
    -- A list store into something else.
    local ok = pcall(make("LOADTRUE 1; SETLIST 0 2 0; RETURN 0 1"), intruder)
    assert(ok == (type(intruder) == "table"))

    -- A numeric loop that is prepared from it.
    for slot = 2, 4 do
        local code = "LOADINT 2 1; LOADINT 3 5; LOADINT 4 1; MOVE %d 0; FORPREP 2 1; RETURN 5 2; RETURN 0 1"
        assert(pcall(make(code:format(slot)), intruder) == (type(intruder) == "number"))
    end

    -- A generic loop whose iterator, table or control value changes in the body.
    for slot = 2, 4 do
        for _, iterate in ipairs({ pairs, ipairs }) do
            local ok_loop, result = pcall(make(([[
                VARARG 2 5; TFORPREP 2 2; MOVE %d 0; JUMP 3; TFORCALL 2 2; TFORLOOP 2 -4; RETURN 0 1; TFORCALL 2 2;
                RETURN 7 2]]):format(slot)), intruder == print and type or intruder, nil, iterate({ 10, 20 }))
            assert(not ok_loop or result == nil or result == 20 or slot == 2, result)
        end
    end
end

-- To-be-closed variables that are marked twice, out of order, or overwritten.
local closed = 0
local closable = setmetatable({}, { __close = function() closed = closed + 1 end })
for _, code in ipairs({ "TOCLOSE 1; TOCLOSE 0", "TOCLOSE 0; TOCLOSE 0", "TOCLOSE 0; TOCLOSE 1; LOADINT 1 7" }) do
    closed = 0
    assert(not pcall(make(code .. "; RETURN 0 1"), closable, closable), code)
    assert(closed == 1, code)
end
