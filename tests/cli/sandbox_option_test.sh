#!/usr/bin/env bash
# What a script can and cannot reach under --sandbox.
# shellcheck source=tests/cli/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

expect 0 '' --sandbox -e 'assert(not (io or debug or package or require or dofile or loadfile or ffi))'
expect 0 '' --sandbox -e 'assert(os.clock and os.time and os.date and os.difftime and not (os.exit or os.getenv))'
expect 0 '1?2' --sandbox -e 'x = 1 print(load("return _G.x")(), load("return x", "", "t", {x = 2})())'
expect 0 'nil*attempt to load a binary chunk*' --sandbox -e 'print(load(string.dump(function() end), "", "bt"))'
expect 0 '' --sandbox -e 'assert(collectgarbage("count") > 0 and not pcall(collectgarbage, "stop"))'
expect 0 '' --sandbox -e 'warn("@on") warn("x", "@on") warn("hidden")'
expect 0 'Lua warning: shown' --sandbox -W -e 'warn("@off") warn("shown")'
LUA_INIT='print("init")' expect 0 '' --sandbox -e ''
for table in string table math utf8 os coroutine 'getmetatable("")'; do
    expect 0 false --sandbox -e "local t = $table print((pcall(rawset, t, 'x', 1)))"
done
