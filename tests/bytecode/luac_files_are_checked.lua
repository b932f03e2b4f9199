local refused = dofile("fixtures/assembler.lua").refused
local luac = dofile("fixtures/luac_assembler.lua")
local size = luac.size

local sample = {
    code = "LOADK a=0 wide=0; LOADK a=1 wide=1; LOADK a=2 wide=2; RETURN a=0 b=4",
    constants = { 0x0102030405060708, 2.5, "text" },
}
for _, order in ipairs({ "<", ">" }) do
    local integer, float, text = assert(load(luac.assemble(sample, order)))()
    assert(integer == 0x0102030405060708 and float == 2.5 and text == "text")
end

local chunk = luac.assemble(sample)
for length = 1, #chunk - 1 do
    assert(select(2, load(chunk:sub(1, length))):find("(truncated chunk", 1, true))
end

local function header(position, byte, cause)
    return refused(chunk:sub(1, position - 1) .. byte .. chunk:sub(position + 1), cause)
end
header(6, "\1", "this is bytecode of a modified Lua 5.4; recompile it from source")
header(8, "x", "damaged header")
header(14, "\4", "this is bytecode of a Lua 5.4 with other sizes of numbers; recompile it from source")
header(16, "\x79", "damaged header")
header(31, "\0", "damaged header")
header(32, "\2", "main function: the header gives another number of upvalues")
header(34, size(1 << 31), "a line or position is out of range: 2147483648")
header(34, ("\x7f"):rep(10) .. "\x80", "a number has more than 64 bits")
header(39, size(1 << 27), "truncated chunk: there is no room for 134217728 instructions")
refused(chunk:gsub("\r\n", "\n"), "damaged by line-end conversion; copy the file in binary mode")
refused(chunk:gsub("\n", "\r\n"), "damaged by line-end conversion; copy the file in binary mode")

local function tables(fields, cause)
    fields.code = "RETURN0"
    return refused(luac.assemble(fields), "main function: " .. cause)
end
local none = size(0)
tables({ raw_constants = size(1) .. "\5" }, "constant 0 has unknown type 5")
tables({ raw_constants = size(1) .. "\4" .. none }, "a string is missing")
tables({ debug = size(2) .. "\1\1" .. none:rep(3) }, "its lines do not match its code")
tables({ debug = size(1) .. "\x80" .. none:rep(3) }, "its lines do not match its code")
tables({ debug = size(1) .. "\xff" .. none:rep(3) }, "its lines do not match its code")
tables({ debug = none:rep(2) .. size(1) .. size(2) .. "x" .. none .. size(2) .. none },
    "the range of local 0 is not within the code")
tables({ debug = none:rep(3) .. size(2) .. none:rep(2) }, "its upvalue names do not match its upvalues")

local function nest(depth)
    return { code = "RETURN0", functions = { depth > 0 and nest(depth - 1) or nil } }
end
assert(load(luac.assemble(nest(200))))
refused(luac.assemble(nest(201)), "functions are nested more than 200 deep")

local function code(text, position, cause, registers)
    local func = { code = text .. "; RETURN0", parameters = 2, registers = registers, constants = { "k" } }
    return refused(luac.assemble(func),
        ("main function, instruction %d of the Lua 5.4 code: %s"):format(position, cause))
end
for _, alone in ipairs({ "ADD", "EQ", "TEST", "NEWTABLE", "LOADKX", "SETLIST b=1 k=1" }) do
    code(alone, 1, "the instruction that completes it is missing")
end
for _, stray in ipairs({ "UNKNOWN", "MMBIN", "EXTRAARG", "VARARGPREP" }) do
    code("MOVE; " .. stray, 2, "its opcode is unknown or out of place")
end
code("ADD; MMBIN c=18", 2, "its event is not arithmetic")
code("LOADF; LOADK wide=1", 2, "its constant is out of range")
code("JMP jump=1", 1, "its jump does not land on an instruction")
code("JMP jump=-2", 1, "its jump does not land on an instruction")
code("JMP jump=1; ADD; MMBIN c=6", 1, "its jump does not land on an instruction")
code("SELF a=2 c=1", 1, "the name of its method is not a constant")
code("NEWTABLE k=1; EXTRAARG wide=0x1ffff", 1, "its count is out of range")
code("SETTABUP k=1", 1, "there is no register to spare for its constant", 255)

-- What is translated is verified.
refused(luac.assemble({ code = "RETURN1 a=3" }),
    "main function, instruction 1 RETURN: register 3 may be read before it is written")
refused(luac.assemble({ code = "" }), "main function: it has no code")

-- Two faults of early 5.4 compilers are mended. Each would leave the closing value of a generic `for` unclosed.
local log = {}
local closing = setmetatable({}, { __close = function() log[#log + 1] = "closed" end })
local function note()
    log[#log + 1] = "called"
end
for body, expected in pairs({
    ["MOVE a=6 b=0; TAILCALL a=6 b=1; RETURN a=6 b=0"] = "called closed",
    ["MOVE a=6 b=0; MOVE a=6 b=0; JMP jump=2"] = "closed called",
}) do
    log = {}
    assert(load(luac.assemble({
        code = "TFORPREP a=1 wide=3; " .. body
            .. "; TFORCALL a=1 c=1; TFORLOOP a=1 wide=5; CLOSE a=5; MOVE a=1 b=0; CALL a=1 b=1 c=1; RETURN0",
        parameters = 5,
    })))(note, next, { 1 }, nil, closing)
    assert(table.concat(log, " ") == expected)
end
