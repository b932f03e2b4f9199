local check = dofile("../fixtures/check.lua")

local found
for row = 1, 3 do
    for column = 1, 3 do
        if column > row then goto next_row end
        if row * column == 6 then
            found = row .. "," .. column
            goto done
        end
    end
    ::next_row::
end
::done::
check.values("'3,2'", found)

-- Jumping back makes a fresh variable each time, even when the closure comes after the jump in the text.
local getters, round = {}, 0
do
    ::again::
    local value = round
    ::inner::
    if getters[round + 1] then
        round = round + 1
        if round < 3 then goto again end
    else
        getters[round + 1] = function() return value end
        goto inner
    end
end
check.values("0 1 2", getters[1](), getters[2](), getters[3]())

-- A label at the end of a block is outside the scope of the block's locals.
check.values("'ok'", check.compile("do goto last local x ::last:: ; ::also:: end return 'ok'")())
check.message("goto last local x ::last:: print(x)", "test:1: <goto last> at line 1 jumps into the scope of local 'x'")
check.message("repeat goto last local x ::last:: until x",
    "test:1: <goto last> at line 1 jumps into the scope of local 'x'")
check.message("do ::inner:: end goto inner", "test:1: no visible label 'inner' for <goto> at line 1")
check.message("::outer:: local function f() goto outer end", "test:1: no visible label 'outer' for <goto> at line 1")
check.message("::twice:: do\n::twice:: end", "test:2: label 'twice' already defined on line 1")
check.message("break", "test:1: break outside loop at line 1")
