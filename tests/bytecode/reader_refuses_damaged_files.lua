local assembler = dofile("fixtures/assembler.lua")
local refused, seal, varint = assembler.refused, assembler.seal, assembler.varint

local chunk = string.dump(load("local text = 'a\\nb\\r\\n' return text, 1.5, 7", "=source"))
assert(load(chunk)() == "a\nb\r\n")
assert(seal(chunk:sub(33)) == chunk)
assert(load(chunk .. "anything")() == "a\nb\r\n")

local function replace(position, bytes)
    return chunk:sub(1, position - 1) .. bytes .. chunk:sub(position + #bytes)
end

for size = 1, #chunk - 1 do
    refused(chunk:sub(1, size), "truncated chunk")
end
for position = 1, #chunk do
    local damaged = replace(position, string.char(chunk:byte(position) ~ 1 << position % 8))
    assert(not load(damaged, "=file", "b"))
    if position > 24 then
        refused(damaged, "checksum mismatch; the file is damaged")
    end
end

refused(replace(9, "\2"), "format version 2 needs a newer release of Perigee; this one reads up to version 1")
refused(replace(9, "\0"), "damaged header")
refused(replace(14, "x"), "damaged header")
refused(replace(17, string.pack("<i8", 31)), "damaged header")
refused(replace(17, string.pack("<i8", -1)), "truncated chunk")
refused(replace(2, "p"), "not a binary chunk of Perigee or Lua")
local conversions = { { "\r\n", "\n" }, { "\n", "\r\n" }, { "\r?\n", "\r\n" }, { "\n", "\r" }, { "\r", "\n" } }
for _, conversion in ipairs(conversions) do
    refused(chunk:gsub(conversion[1], conversion[2]), "damaged by line-end conversion; copy the file in binary mode")
end

for version, byte in pairs({ ["5.1"] = "\x51", ["5.2"] = "\x52", ["5.3"] = "\x53", ["5.5"] = "\x55" }) do
    refused("\27Lua" .. byte .. "\0\1\4\8", "this is Lua " .. version .. " bytecode; recompile it from source")
end
refused("\27LJ\2\10\15", "this is LuaJIT bytecode; recompile it from source")

assert(select(2, load("\27Per")) == "binary string: bad binary format (truncated chunk)")
assert(select(2, load("\27Per", "@app.pbc")) == "app.pbc: bad binary format (truncated chunk)")

-- Bodies that are wrong in one field, under a good checksum.
local RETURN = varint(assembler.opcodes.RETURN.number)
local fields = {
    { "strings", "\1\1x" }, { "source", "\1" }, { "first_line", "\0" }, { "last_line", "\0" }, { "flags", "\2" },
    { "parameters", "\0" }, { "registers", "\1" }, { "upvalues", "\1\0\1" }, { "constants", "\1\5" },
    { "code", "\1" .. RETURN .. "\0\1" }, { "lines", "\2" }, { "locals", "\1\0\0\1" }, { "functions", "\0" },
}

local function body(changed, bytes)
    local parts = {}
    for index, field in ipairs(fields) do
        parts[index] = field[1] == changed and bytes or field[2]
    end
    return table.concat(parts)
end

local function field(name, bytes, cause)
    return refused(seal(body(name, bytes)), cause)
end

assert(load(seal(body())))
for size = 0, #body() - 1 do
    assert(select(2, load(seal(body():sub(1, size)))):find("the contents overrun the chunk"))
end
field("functions", "\0\0", "there are bytes after the main function")
field("strings", "\1" .. varint(-1), "the contents overrun the chunk")
field("source", ("\xff"):rep(9) .. "\2", "a number has more than 64 bits")
field("source", "\2", "string 1 is not in the string table")
field("upvalues", "\1\0\2", "string 1 is not in the string table")
field("constants", "\1\6", "string 1 is not in the string table")
field("locals", "\1\1\0\1", "string 1 is not in the string table")
field("first_line", varint(1 << 31), "the first line of a function is out of range: 2147483648")
field("last_line", varint(1 << 31), "the last line of a function is out of range: 2147483648")
field("flags", "\6", "the flags field of a function is out of range: 6")
field("parameters", varint(256), "the number of parameters is out of range: 256")
field("registers", varint(256), "the number of registers is out of range: 256")
field("upvalues", "\1" .. varint(512) .. "\0", "the origin of an upvalue is out of range: 512")
field("upvalues", varint(256) .. ("\0\0"):rep(256), "256 upvalues are more than the limit of 255")
field("locals", "\1\0" .. varint(1 << 32) .. "\1", "the start of a local is out of range: 4294967296")
field("locals", "\1\0\0" .. varint(1 << 32), "the length of a local is out of range: 4294967296")
field("lines", "\1", "main function, instruction 1: its line is out of range")
field("lines", varint(1 << 32), "main function, instruction 1: its line is out of range")
field("code", "\1" .. varint(#assembler.opcodes) .. "\0",
    "main function, instruction 1: unknown opcode " .. #assembler.opcodes)

for code, operand in pairs({
    ["RETURN 256 1"] = 256, ["RETURN 0 65536"] = 65536, ["LOADK 0 2147483648"] = 1 << 31, ["JUMP 2147483648"] = 1 << 32,
}) do
    refused(assembler.assemble({ code = code }),
        ("main function, instruction 1 %s: operand %d is too large"):format(code:match("%u+"), operand))
end

-- A count that the file cannot honour is refused before anything is allocated for it.
for name, what in pairs({
    strings = "strings", constants = "constants", code = "instructions", locals = "locals", functions = "functions",
}) do
    field(name, varint(1 << 28), "the contents overrun the chunk: there is no room for 268435456 " .. what)
end
field("constants", varint((1 << 28) + 1), "268435457 constants are more than the limit of 268435456")

-- Two levels of nesting cannot both claim the same bytes.
local claims_ten = body("functions", "\10")
refused(seal(claims_ten .. claims_ten:sub(4) .. ("\0"):rep(110)),
    "the contents overrun the chunk: there is no room for 10 functions")
