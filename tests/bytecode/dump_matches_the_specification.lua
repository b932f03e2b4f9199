-- A file that an independent writer made from the specification runs, and dumps to the very same bytes.
local assembler = dofile("fixtures/assembler.lua")

local long = ("long "):rep(40)
local main = {
    source = "@made.lua", vararg = true, registers = 10,
    upvalues = { { register = 0, name = "_ENV" } },
    constants = { assembler.NIL, false, true, math.mininteger, -0.0, "zero\0byte", long },
    code = [[LOADK 0 0; LOADK 1 1; LOADK 2 2; LOADK 3 3; LOADK 4 4; LOADK 5 5; LOADK 6 6; LOADINT 7 -70000;
             CLOSURE 8 0; RETURN 0 10]],
    lines = { 1, 1, 300, 2, 2, 2, 2, 2, 9, 2147483647 },
    locals = { { "first", 1, 10 } },
    functions = {
        {
            source = "=other", first_line = 8, last_line = 9, parameters = 1, registers = 2,
            upvalues = { { register = 7, name = "number" } }, constants = { long },
            code = "GETUPVAL 1 0; ADD 0 0 1; RETURN 0 2", lines = { 8, 9, 9 }, locals = { { "addend", 0, 3 } },
        },
    },
}
local chunk = assembler.assemble(main)
local loaded = assert(load(chunk))
assert(string.dump(loaded) == chunk)

local none, no, yes, least, zero, short, text, number, add = loaded()
assert(none == nil and no == false and yes == true and least == math.mininteger and 1 / zero == -math.huge)
assert(short == "zero\0byte" and text == long and number == -70000 and add(1) == -69999)
assert(select(2, pcall(add)) == "other:9: attempt to perform arithmetic on a nil value (local 'addend')")

for _, func in ipairs({ main, main.functions[1] }) do
    func.source, func.lines, func.locals, func.upvalues[1].name = nil, nil, nil, nil
end
assert(string.dump(loaded, true) == assembler.assemble(main))

-- Equal long strings are stored once, whether or not they are one object.
local twice = load(("return %q, function() return %q end"):format(long, long), long)
assert(#string.dump(twice) < 2 * #long)
