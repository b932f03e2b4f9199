-- The rules on the end of the code, open lists, upvalues, nesting and debug tables.
local assembler = dofile("fixtures/assembler.lua")
local rule = assembler.rule

local function with(code)
    return { code = code, registers = 8, parameters = 8, vararg = true }
end

local function at(position, name, cause)
    return ("main function, instruction %d %s: %s"):format(position, name, cause)
end

rule(with("RETURN 0 1"), { code = "" }, "main function: it has no code")
rule(with("RETURN 0 1"), { parameters = 9 }, "main function: it has more parameters than registers")
for _, last in ipairs({ "MOVE 0 0", "JTRUE 0 -1", "FORLOOP 0 -1", "CALL 0 1 0", "TAILCALL 0 1", "TFORLOOP 0 -1" }) do
    rule(with("RETURN 0 1; JUMP -1"), { "JUMP -1", last }, at(2, last:match("%u+"), "control falls off the end"))
end

-- Open lists.
for _, producer in ipairs({ "CALL 3 1 0", "VARARG 3 0" }) do
    local name = producer:match("%u+")
    for _, case in ipairs({ { "CALL %d 0 1", 2 }, { "SETLIST %d 0 0", 2 }, { "RETURN %d 0", 3 } }) do
        local consumer = case[1]:format(case[2])
        local consumer_name = consumer:match("%u+")
        local func = with(producer .. "; " .. consumer .. "; RETURN 0 1; JUMP -4")
        rule(func, { consumer, "MOVE 0 0" }, at(1, name, "nothing takes its open list"))
        rule(func, { producer, "MOVE 0 0" }, at(2, consumer_name, "no open list comes before it"))
        rule(func, { producer .. ";", "" }, at(1, consumer_name, "no open list comes before it"))
        rule(func, { consumer, case[1]:format(case[2] + 1) },
            at(2, consumer_name, "the open list starts too low, at register 3"))
        rule(func, { "JUMP -4", "JUMP -3" }, at(4, "JUMP", "jump to 2 enters an open list"))
    end
end
rule(with("JTRUE 0 0; VARARG 3 0; RETURN 3 0"), { "JTRUE 0 0", "JTRUE 0 1" },
    at(1, "JTRUE", "jump to 3 enters an open list"))
rule(with("VARARG 3 0; TAILCALL 2 0; RETURN 2 0"), { "VARARG 3", "VARARG 2" },
    at(2, "TAILCALL", "the open list starts too low, at register 2"))
for _, after in ipairs({ "RETURN 1 0", "RETURN 2 1", "CALL 1 0 1; RETURN 0 1" }) do
    rule(with("TAILCALL 2 1; RETURN 2 0"), { "RETURN 2 0", after },
        at(1, "TAILCALL", "no open RETURN of register 2 follows"))
end

-- Upvalues, also of a function that no instruction uses.
local function nested(upvalue)
    return { { code = "RETURN 0 1", first_line = 7, upvalues = { upvalue } } }
end
local parent = with("RETURN 0 1")
parent.upvalues = { { register = 200 } }
parent.functions = nested({ register = 7 })
rule(parent, { functions = nested({ register = 8 }) },
    "function at line 7: upvalue 0 is register 8, which the enclosing function lacks")
parent.functions = nested({ upvalue = 0 })
rule(parent, { functions = nested({ upvalue = 1 }) },
    "function at line 7: upvalue 0 is upvalue 1, which the enclosing function lacks")
rule(parent, { functions = { { code = "LOADTRUE 0; RETURN 0 3", first_line = 7 } } },
    "function at line 7, instruction 2 RETURN: register 1 may be read before it is written")

local function nest(depth)
    return { code = "RETURN 0 1", functions = { depth > 0 and nest(depth - 1) or nil } }
end
rule(nest(200), nest(201), "functions are nested more than 200 deep")

-- Locals.
local debugged = { code = "LOADNIL 0 2; LOADNIL 0 2; RETURN 0 1", registers = 2 }
debugged.locals = { { "a", 0, 3 }, { "b", 0, 1 }, { "c", 1, 3 }, { "empty", 2, 2 } }
rule(debugged, { locals = { { "a", 0, 4 } } }, "main function: the range of local 0 is not within the code")
rule(debugged, { locals = { { "a", 4, 4 } } }, "main function: the range of local 0 is not within the code")
rule(debugged, { locals = { { "a", 1, 3 }, { "b", 0, 3 } } }, "main function: local 1 is out of order")
rule(debugged, { locals = { { "a", 0, 3 }, { "b", 0, 2 }, { "c", 1, 3 } } }, "main function: local 2 has no register")
