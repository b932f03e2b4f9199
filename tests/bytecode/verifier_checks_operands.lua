-- Every operand of every opcode is accepted at the edge of its range and refused one step past it. These rules hold
-- in code that cannot be reached too, which is where the instruction is put, so that no other rule applies to it.
-- heavy: it assembles some eight hundred files
local assembler = dofile("fixtures/assembler.lua")

local function with(code)
    return {
        code = "RETURN 0 1; " .. code .. "; RETURN 0 1",
        registers = 8, parameters = 8, vararg = true,
        constants = { "name", 1.5 },
        upvalues = { { upvalue = 0 } },
        functions = { { code = "RETURN 0 1" } },
    }
end

local tested = {}

local function rule(good, bad, cause)
    local name = good:match("%u+")
    tested[name] = true
    assembler.rule(with(good), { good, bad }, ("main function, instruction 2 %s: %s"):format(name, cause))
end

-- For each kind of operand: the last good value, and bad ones with their causes.
local kinds = {
    r = { 7, { [8] = "register 8 is out of range" } },
    k = { 1, { [2] = "constant 2 is out of range" } },
    n = { 1, { [2] = "constant 2 is out of range", [0] = "constant 0 is not a number" } },
    s = { 0, { [2] = "constant 2 is out of range", [1] = "constant 1 is not a string" } },
    u = { 0, { [1] = "upvalue 1 is out of range" } },
    f = { 0, { [1] = "nested function 1 is out of range" } },
    j = { 0, { [1] = "jump to 4 leaves the code", [-3] = "jump to 0 leaves the code" } },
    c = { 1 << 28, { [(1 << 28) + 1] = "count 268435457 is out of range" } },
}

local function check(names, pattern)
    for name in names:gmatch("%u+") do
        local function spell(position, value)
            return name .. " " .. pattern:gsub("()(%l)", function(at, letter)
                return at == position and value or kinds[letter][1]
            end)
        end
        for position, letter in pattern:gmatch("()(%l)") do
            for value, cause in pairs(kinds[letter][2]) do
                rule(spell(), spell(position, value), cause)
            end
        end
    end
end

local arithmetic = "ADD SUB MUL MOD POW DIV IDIV BAND BOR BXOR SHL SHR"
check("MOVE UNM BNOT NOT LEN", "r r")
check("LOADK", "r k")
check("LOADINT", "r -2147483648")
check("LOADFALSE LOADTRUE TOCLOSE", "r")
check("GETUPVAL SETUPVAL", "r u")
check("GETTABUP SETTABUP", "r u s")
check("GETTABLE SETTABLE " .. arithmetic, "r r r")
check("GETINDEX SETINDEX", "r r 2147483647")
check("GETFIELD SETFIELD", "r r s")
check("SELF", "6 r s")
check("SETTABLEK", "r k r")
check("SETINDEXK", "r k -1")
check("SETFIELDK", "r k s")
check("NEWTABLE", "r 65535 c")
check("SETLIST", "0 2 c")
check(arithmetic:gsub("%u+", "%0K K%0"), "r r n")
check("CONCAT", "r 0 2")
check("JUMP", "j")
check("JTRUE JFALSE JLOADFALSE", "r j")
check("JTRUESET JFALSESET JEQ JNEQ JLT JNLT JLE JNLE", "r r j")
check("JEQK JNEQK", "r k j")
check("JLTK JNLTK JLEK JNLEK JGTK JNGTK JGEK JNGEK", "r n j")
check("CLOSURE", "r f")
check("FORPREP FORLOOP TFORPREP TFORLOOP", "0 j")

-- Runs of registers.
for good, bad in pairs({
    ["LOADNIL 2 6"] = "LOADNIL 2 7",
    ["SELF 6 0 0"] = "SELF 7 0 0",
    ["SETLIST 2 6 0"] = "SETLIST 2 7 0",
    ["CONCAT 0 5 3"] = "CONCAT 0 5 4",
    ["CALL 7 1 1"] = "CALL 8 1 1",
    ["CALL 2 6 1"] = "CALL 2 7 1",
    ["CALL 2 1 7"] = "CALL 2 1 8",
    ["TAILCALL 2 6; RETURN 2 0"] = "TAILCALL 2 7; RETURN 2 0",
    ["RETURN 2 7"] = "RETURN 2 8",
    ["RETURN 8 1"] = "RETURN 8 2",
    ["VARARG 2 7"] = "VARARG 2 8",
    ["FORPREP 4 0"] = "FORPREP 5 0",
    ["FORLOOP 4 0"] = "FORLOOP 5 0",
    ["TFORPREP 4 0"] = "TFORPREP 5 0",
    ["TFORCALL 1 1"] = "TFORCALL 2 1",
    ["TFORCALL 0 4"] = "TFORCALL 0 5",
    ["TFORLOOP 3 0"] = "TFORLOOP 4 0",
}) do
    rule(good, bad, "register 8 is out of range")
end
rule("CLOSE 8", "CLOSE 9", "register 9 is out of range")
rule("RETURN 8 1", "RETURN 9 1", "register 9 is out of range")
rule("VARARG 8 1", "VARARG 9 1", "register 9 is out of range")
rule("CALL 0 1 1", "CALL 0 1 2147483647", "count 2147483647 is out of range")
rule("CONCAT 0 0 2", "CONCAT 0 0 2147483647", "count 2147483647 is out of range")
rule("LOADNIL 0 1", "LOADNIL 0 0", "count 0 is too small")
rule("TFORCALL 0 1", "TFORCALL 0 0", "count 0 is too small")
rule("CONCAT 0 0 2", "CONCAT 0 0 1", "count 1 is too small")
rule("JUMP 0", "JUMP 2147483647", "jump to 2147483650 leaves the code")
rule("JUMP -1", "JUMP -2147483648", "jump to -2147483645 leaves the code")

for _, opcode in ipairs(assembler.opcodes) do
    assert(tested[opcode.name], opcode.name)
end

assembler.rule(with("VARARG 0 2"), { vararg = false },
    "main function, instruction 2 VARARG: the function has no varargs")
