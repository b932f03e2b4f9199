#!/usr/bin/env bash
# Limits reach loops, long library calls and the finalizers that run as the state closes.
# shellcheck source=tests/cli/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

expect 1 '*time limit*' --max-time=0.05 -e 'while true do end'
finalizer='keep = setmetatable({}, {__gc = function() while true do end end})'
expect 1 '*step limit*' --max-steps=10000 -e "$finalizer"
expect 1 '*time limit*' --max-time=0.05 -e "$finalizer os.exit(0, true)"

# The budget covers the preparation, but not the call after it.
prepare='s = ("a"):rep(1 << 20) t = setmetatable({}, {__len = function() return 1 << 30 end})'
for call in 's:find(("a*"):rep(20) .. "b")' 's:find(s:sub(1, 9999) .. "ba", 1, true)' 's:gsub("", "")' 's:rep(8)' \
    's:upper()' 's:reverse()' 'utf8.len(s)' 'utf8.offset(s, #s)' '("%q"):format(s)' '("c9999999"):pack("")' \
    'table.move({}, 1, 1 << 40, 2)' 'table.insert(t, 1, 1)' 'table.remove(t, 1)' 'table.unpack({}, 1, 99999)' \
    'table.sort(t, rawequal)' 'table.concat({s, s})'; do
    expect 1 'ready*step limit*' --max-steps=50000 -e "$prepare print('ready')" -e "return $call"
done

expect 1 '*step limit*stack traceback:*' --max-steps=10000 -e 'while true do pcall(function() while true do end end) end'
expect 1 '*not enough memory*stack traceback:*:1: in main chunk*' --max-memory=4M -e 'local t = {} for i = 1, 1e7 do t[i] = {} end'
expect 0 0 --rules=5.1 -e 'print(#setmetatable({}, {__len = function() return 1 end}))'
