local check = dofile("../fixtures/check.lua")

local messages = {
    ["x = = 1"] = "1: unexpected symbol near '='",
    ["x"] = "1: syntax error near <eof>",
    ["f() = 1"] = "1: syntax error near '='",
    ["local 1"] = "1: <name> expected near '1'",
    ["if x print() end"] = "1: 'then' expected near 'print'",
    ["for x do end"] = "1: '=' or 'in' expected near 'do'",
    ["while true do\n\n"] = "3: 'end' expected (to close 'while' at line 1) near <eof>",
    ["f(1,\n2"] = "2: ')' expected (to close '(' at line 1) near <eof>",
    ["x = {1 2}"] = "1: '}' expected near '2'",
    ["return 1 x = 2"] = "1: <eof> expected near 'x'",
    ["a:b = 1"] = "1: function arguments expected near '='",
    ["function f(a, 1) end"] = "1: <name> or '...' expected near '1'",
    ["x = 'open"] = "1: unfinished string near <eof>",
    ["x = 'open\n'"] = "1: unfinished string near ''open'",
    ["x = [==[\n]]"] = "2: unfinished long string (starting at line 1) near <eof>",
    ["--[[\n"] = "2: unfinished long comment (starting at line 1) near <eof>",
    ["x = [=x"] = "1: invalid long string delimiter near '[='",
    ["x = 1e+"] = "1: malformed number near '1e+'",
    ["x = 3x"] = "1: malformed number near '3x'",
    [ [[x = 'a\q']] ] = [[1: invalid escape sequence near ''a\q']],
    [ [[x = '\256']] ] = [[1: decimal escape too large near ''\256'']],
    [ [[x = '\xZ0']] ] = [[1: hexadecimal digit expected near ''\xZ']],
    [ [[x = '\u{80000000}']] ] = [[1: UTF-8 value too large near ''\u{80000000']],
    ["x = \1"] = "1: unexpected symbol near '<\\1>'",
}
for code, message in pairs(messages) do
    check.message(code, "test:" .. message)
end

check.raises("too many local variables (limit is 200) in main function", check.compile, ("local a "):rep(201))
check.raises("function or expression needs too many registers", check.compile, "f(" .. ("1, "):rep(300) .. "1)")
