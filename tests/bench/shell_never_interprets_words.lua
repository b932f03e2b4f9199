-- Every word reaches the program as it was given.
package.path = "../../bench/?.lua;" .. package.path
local shell = require "driver.shell"

for _, word in ipairs { "", "a b", "it's", '"', "$(echo no)", "`echo no`", "; echo no", "*", "\\", "a\nb", "%s" } do
  assert(shell.run({ "printf", "[%s]", word }) == "[" .. word .. "]", word)
end

assert(table.concat(shell.split([[ vm  -e 'a = "b"' "it's" '' $HOME;x ]]), "|") == [[vm|-e|a = "b"|it's||$HOME;x]])
assert(shell.split("vm 'open") == nil)

local output, complaint, status = shell.run({ "sh", "-c", "echo out; echo first >&2; echo second >&2; exit 3" })
assert(output == nil and complaint == "first" and status == 3)
assert(shell.has("sh") and not shell.has("sh; true") and not shell.has("/"))
