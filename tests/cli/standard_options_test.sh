#!/usr/bin/env bash
# The options, arguments, environment and exit statuses that lua5.4 has.
# shellcheck source=tests/cli/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

echo 'print(table.concat({arg[-1], arg[0], ...}, " "))' >script.lua
echo 'return {value = 7}' >module-v2.lua

expect 0 '-- script.lua a -e' -- script.lua a -e
expect 0 '-E - x' -E - x <script.lua
expect 0 3 <<<'print(1 + 2)'
expect 0 2 -ea=1 -e 'a = a + 1' -e 'print(a)'
expect 0 14 -l module-v2 -lother=module-v2 -e 'print(module.value + other.value)'
expect 0 'Perigee * (Lua 5.4)' -v <<<'error()'
expect 0 'Perigee * (Lua 5.4)' --version script.lua
expect 0 'usage: *--max-steps=N*' --help
expect 0 'Lua warning: bc' -e 'warn("a")' -W -e 'warn("b", "c") warn("@off") warn("d")'

LUA_INIT='x = 1' expect 0 1 -e 'print(x)'
LUA_INIT='x = 1' LUA_INIT_5_4='x = 2' expect 0 2 -e 'print(x)'
LUA_INIT=@missing.lua expect 1 '*cannot open missing.lua*' -e ''
LUA_INIT='x = 1' LUA_PATH=odd expect 0 'nil?false' -E -e 'print(x, package.path == "odd")'

expect 3 '' -e 'os.exit(3)'
expect 1 '*: (command line):1: boom?stack traceback:*in main chunk*' -e 'error("boom")'
expect 1 '*: stdin:1: boom*' <<<'error("boom")'
expect 1 '*: (error object is a table value)*' -e 'error({})'
expect 1 '*: custom' -e 'error(setmetatable({}, {__tostring = function() return "custom" end}))'
expect 1 '*:1: unexpected symbol near <eof>' -e 'x ='
expect 1 "*'arg' is not a table" -e 'arg = 1' script.lua
expect 1 "*unrecognized option '-vv'*usage:*" -vv
expect 1 "*'-e' needs argument*" -e
