-- What is written as JSON reads back the same, and is valid whatever bytes a name holds.
package.path = "../../bench/?.lua;" .. package.path
local json = require "driver.json"

assert(json.encode('a"b\\c\n\0\127é') == '"a\\"b\\\\c\\u000a\\u0000\\u007fé"\n')
assert(json.encode("a\xffb\xed\xa0\x80") == '"a\u{FFFD}b\u{FFFD}\u{FFFD}\u{FFFD}"\n')
assert(json.encode({ b = { 1, 2.5 }, ['a"'] = {} }) == '{\n  "a\\"": [],\n  "b": [1, 2.5]\n}\n')
for _, number in ipairs { math.huge, -math.huge, 0 / 0 } do assert(not pcall(json.encode, number)) end

local ascii = ""
for byte = 0, 127 do ascii = ascii .. string.char(byte) end
for _, value in ipairs { ascii, "", "\u{1F680}", 0.1, 1 / 3, -1e-300, math.maxinteger, true, false } do
  assert(json.decode(json.encode(value)) == value)
  assert(json.decode(json.encode({ [ascii] = { { value } } }))[ascii][1][1] == value)
end

assert(json.decode('"\\ud83d\\ude80 \\u00e9\\/\\t"') == "\u{1F680} é/\t")
assert(json.decode(' { "a" : [ 1 , null , 2E+2 ] } ').a[3] == 200)
