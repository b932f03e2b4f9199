-- No register is read before it is written, or given to another frame while something still points at it.
local assembler = dofile("fixtures/assembler.lua")

local UNWRITTEN = "may be read before it is written"
local OPEN = "may still be captured or to be closed"

-- Each case runs with its registers moved up by `base`, and so in every word of the verifier's sets. In `code`, rN is a
-- register, and <good|bad> is the one change that breaks the rule. Nested function N captures register rN.
local function rule(code, position, register, cause)
    for _, base in ipairs({ 0, 60, 246 }) do
        local functions = {}
        for index = 0, 4 do
            functions[index + 1] = { code = "RETURN 0 1", upvalues = { { register = base + index } } }
        end
        local text = code:gsub("r(%d)", function(index)
            return base + tonumber(index)
        end) .. "; RETURN 0 1"
        local good, bad = text:gsub("<(.*)|.*>", "%1"), text:gsub("<.*|(.*)>", "%1")
        local name = bad:match(("[^;]*;"):rep(position - 1) .. "%s*(%u+)")
        assembler.rule(
            { code = good, registers = base + 9, parameters = base + 1, vararg = true, functions = functions,
              constants = { "name" } },
            { code = bad },
            ("main function, instruction %d %s: register %d %s"):format(position, name, base + register, cause))
    end
end

-- Operands and runs.
rule("MOVE r1 <r0|r1>", 1, 1, UNWRITTEN)
rule("ADD r1 r0 <r0|r2>", 1, 2, UNWRITTEN)
rule("SETTABLE <r0|r3> r0 r0", 1, 3, UNWRITTEN)
rule("TOCLOSE <r0|r1>", 1, 1, UNWRITTEN)
rule("SELF r1 r0 0; RETURN r1 <3|4>", 2, 3, UNWRITTEN)
rule("VARARG r1 3; RETURN r1 <3|4>", 2, 3, UNWRITTEN)
for code, last in pairs({
    ["CALL r0 4 1"] = 3, ["TAILCALL r0 4; RETURN r0 0"] = 3, ["RETURN r0 5"] = 3, ["SETLIST r0 4 0"] = 3,
    ["CONCAT r0 r0 4"] = 3, ["FORPREP r0 0"] = 2, ["TFORPREP r0 0"] = 3, ["TFORLOOP r0 0"] = 4,
}) do
    rule(("LOADNIL r0 <%d|%d>; %s"):format(last + 1, last, code), 2, last, UNWRITTEN)
end
for _, consumer in ipairs({ "CALL r0 0 1", "SETLIST r0 0 0", "RETURN r0 0" }) do
    rule("VARARG <r1|r2> 0; " .. consumer, 2, 1, UNWRITTEN)
end

-- What a callee may have left behind.
rule("LOADNIL r1 4; CALL r1 1 3; MOVE r0 <r2|r3>", 3, 3, UNWRITTEN)
rule("LOADNIL r1 4; CALL r1 1 1; MOVE r0 <r0|r1>", 3, 1, UNWRITTEN)
rule("LOADNIL r1 8; TFORPREP r0 0; TFORCALL r0 1; MOVE r0 <r4|r5>", 4, 5, UNWRITTEN)
rule("LOADNIL r1 4; CONCAT r1 r1 2; MOVE r0 <r1|r2>", 3, 2, UNWRITTEN)
rule("LOADNIL r1 4; VARARG r2 0; SETLIST r0 0 0; MOVE r0 <r1|r2>", 4, 2, UNWRITTEN)
rule("LOADNIL r1 4; NEWTABLE r2 0 0; MOVE r0 <r2|r3>", 3, 3, UNWRITTEN)
rule("LOADNIL r1 4; CLOSURE r2 0; MOVE r0 <r2|r3>", 3, 3, UNWRITTEN)
rule("LOADNIL r0 4; TFORPREP r0 2; MOVE r0 r4; JUMP 0; TFORCALL r0 1; TFORLOOP r0 -4; MOVE r0 <r2|r4>", 7, 4, UNWRITTEN)

-- Paths.
rule("JTRUE r0 <0|1>; LOADTRUE r1; MOVE r0 r1", 3, 1, UNWRITTEN)
rule("JTRUESET r1 r0 1; <LOADTRUE r1|LOADTRUE r2>; MOVE r0 r1", 3, 1, UNWRITTEN)
rule("JFALSESET r1 r0 1; MOVE r0 <r0|r1>; MOVE r0 r0", 2, 1, UNWRITTEN)
rule("LOADNIL r0 3; FORPREP r0 1; MOVE r4 r3; MOVE r4 <r2|r3>", 4, 3, UNWRITTEN)
rule("LOADNIL r0 3; FORPREP r0 4; CALL r3 1 1; FORLOOP r0 1; MOVE r4 <r2|r3>; MOVE r4 r2", 5, 3, UNWRITTEN)
rule("LOADNIL r0 3; FORPREP r0 4; CALL r3 1 1; FORLOOP r0 1; RETURN r0 1; MOVE r4 <r3|r4>", 6, 4, UNWRITTEN)
rule("LOADNIL r1 2; MOVE r0 r1; LOADTRUE r2; CALL <r2|r1> 1 1; JTRUE r0 -4", 2, 1, UNWRITTEN)
rule("JUMP 2; MOVE r0 r1; RETURN r0 1; LOADTRUE <r1|r2>; JUMP -4", 2, 1, UNWRITTEN)

-- Captures.
rule("CLOSURE r1 <1|2>", 1, 2, "may be captured before it is written")
rule("CLOSURE r1 1; LOADTRUE r2; CALL <r2|r1> 1 1", 3, 1, OPEN)
rule("LOADTRUE r1; CLOSURE r2 2; CLOSE <r2|r3>; CALL r1 1 1", 4, 2, OPEN)
rule("CLOSURE r1 1; JTRUE r0 <0|1>; CLOSE r1; CALL r1 1 1", 4, 1, OPEN)
rule("LOADTRUE r1; CALL r1 1 1; CLOSURE r1 1; CLOSE <r1|r2>; JTRUE r0 -5", 2, 1, OPEN)
rule("CLOSURE r1 <0|1>; TAILCALL r1 1; RETURN r1 0", 2, 1, OPEN)
rule("LOADNIL r0 5; TFORPREP r0 0; CLOSURE r5 <2|4>; TFORCALL r0 1", 4, 4, OPEN)
rule("LOADNIL r0 3; CLOSURE r3 <0|1>; CONCAT r1 r1 2", 3, 1, OPEN)
rule("CLOSURE r1 <0|1>; VARARG r1 0; RETURN r1 0", 2, 1, OPEN)
rule("LOADTRUE r1; CLOSURE r2 2; NEWTABLE <r2|r1> 0 0", 3, 2, OPEN)
rule("LOADTRUE r1; CLOSURE r2 2; CLOSURE <r2|r1> 0", 3, 2, OPEN)
rule("LOADNIL r0 5; CLOSURE r5 <3|4>; TFORLOOP r0 0", 3, 4, OPEN)

-- To-be-closed variables.
rule("LOADNIL r1 2; TOCLOSE r1; CALL <r2|r1> 1 1", 3, 1, OPEN)
rule("LOADNIL r0 5; TFORPREP r0 0; CALL <r4|r3> 1 1", 3, 3, OPEN)
rule("LOADNIL r1 2; TOCLOSE r1; CLOSE <r1|r2>; TAILCALL r2 1; RETURN r2 0", 4, 1, "may be waiting to be closed")
rule("CLOSURE r1 0; JTRUE r0 1; <MOVE r0 r0|TOCLOSE r0>; TAILCALL r1 1; RETURN r1 0", 4, 0,
    "may be waiting to be closed")

-- The private state of loops.
local TAMPERED = "may not hold the state of its loop"
for _, change in ipairs({ "LOADTRUE <r3|r2>", "LOADNIL <r3|r2> 1", "CLOSURE r4 <3|2>", "TOCLOSE <r3|r2>" }) do
    rule("LOADNIL r0 3; FORPREP r0 2; " .. change .. "; FORLOOP r0 0", 4, 2, TAMPERED)
end
rule("LOADNIL r0 3; FORPREP r0 <2|1>; MOVE r4 r3; FORLOOP r0 -2", 4, 0, TAMPERED)
rule("LOADNIL r0 4; CLOSURE r4 <3|1>; FORPREP r0 1; FORLOOP r0 -1", 4, 1, TAMPERED)
rule("LOADNIL r0 3; FORPREP r0 3; CLOSURE r4 <3|1>; CLOSE r0; FORLOOP r0 -3", 5, 1, TAMPERED)
rule("LOADNIL r0 3; FORPREP r0 3; CALL <r3|r2> 1 2; LOADTRUE r3; FORLOOP r0 -3", 5, 2, TAMPERED)
rule("LOADNIL r0 7; FORPREP r0 2; TFORLOOP <r1|r0> 0; FORLOOP r0 0", 4, 2, TAMPERED)
rule("LOADNIL r0 5; FORPREP r0 3; TFORPREP r0 0; <FORLOOP r0 0|FORLOOP r1 0>; CLOSE r0", 4, 3, TAMPERED)
rule("LOADNIL r0 5; FORPREP r0 3; TFORPREP r0 0; CLOSE r3; FORLOOP <r0|r1> 0", 5, 3, TAMPERED)
rule("LOADNIL r0 4; <TFORPREP r0 0|JUMP 0>; TFORCALL r0 1", 3, 3, TAMPERED)
for _, change in ipairs({ "LOADTRUE <r2|r3>", "CLOSURE r4 <2|3>", "CLOSE <r4|r3>" }) do
    rule("LOADNIL r0 4; TFORPREP r0 1; " .. change .. "; TFORCALL r0 1; TFORLOOP r0 -3", 4, 3, TAMPERED)
end
