-- On random tangles of jumps, the verifier accepts exactly the code in which a search of every path finds no fault.
-- heavy: it assembles thousands of files
local assembler = dofile("fixtures/assembler.lua")

local REGISTERS = 3
math.randomseed(54)

local function random_instruction(position, size)
    local a, b = math.random(0, REGISTERS - 1), math.random(0, REGISTERS - 1)
    local jump = math.random(size) - position - 1
    local choices = {
        { "LOADTRUE", a }, { "LOADTRUE", a }, { "LOADTRUE", a }, { "MOVE", a, b }, { "CALL", a, 1, math.random(2) },
        { "CLOSURE", a, b }, { "CLOSE", a }, { "CLOSE", a }, { "JUMP", jump }, { "JTRUE", a, jump },
        { "JTRUE", 0, jump }, { "JTRUESET", a, b, jump },
    }
    return choices[math.random(#choices)]
end

-- `written` and `open` are masks of registers.
local function is_safe(code, seen, position, written, open)
    local key = position << 16 | written << 8 | open
    if seen[key] or position == #code then
        return true
    end
    seen[key] = true
    local name, a, b, c = table.unpack(code[position])
    local function go(distance, now_written, now_open)
        return is_safe(code, seen, position + 1 + distance, now_written or written, now_open or open)
    end
    if name == "JUMP" then
        return go(a)
    end
    local bit, lower = 1 << a, (1 << a) - 1
    if name == "LOADTRUE" then
        return go(0, written | bit)
    elseif name == "MOVE" then
        return written & 1 << b ~= 0 and go(0, written | bit)
    elseif name == "CALL" then
        return written & bit ~= 0 and open & ~lower == 0 and go(0, written & lower | (c == 2 and bit or 0))
    elseif name == "CLOSURE" then
        written = written & lower | bit
        return open & ~(lower | bit) == 0 and written & 1 << b ~= 0 and go(0, written, open | 1 << b)
    elseif name == "CLOSE" then
        return go(0, written, open & lower)
    elseif name == "JTRUE" then
        return written & bit ~= 0 and go(0) and go(b)
    end
    return written & 1 << b ~= 0 and go(0) and go(c, written | bit)
end

local functions = {}
for register = 0, REGISTERS - 1 do
    functions[register + 1] = { code = "RETURN 0 1", upvalues = { { register = register } } }
end

local verdicts = { [true] = 0, [false] = 0 }
for round = 1, 3000 do
    local size, code, lines = math.random(4, 14), {}, {}
    for position = 1, size do
        code[position] = position < size and random_instruction(position, size) or { "RETURN", 0, 1 }
        lines[position] = table.concat(code[position], " ")
    end
    local text = table.concat(lines, "; ")
    local registers = round % 2 == 0 and REGISTERS or 200
    local chunk = assembler.assemble({
        code = text, registers = registers, parameters = REGISTERS, functions = functions,
    })
    local safe = is_safe(code, {}, 1, (1 << REGISTERS) - 1, 0)
    assert((load(chunk) ~= nil) == safe, text)
    verdicts[safe] = verdicts[safe] + 1
end
assert(verdicts[true] > 500 and verdicts[false] > 500)
