#!/usr/bin/env bash
# The host in docs/untrusted-code.md outlives every script that it is given.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"

$CC -I"$PERIGEE_SOURCE/include/perigee" "$examples/untrusted.c" "$PERIGEE_BUILD/libperigee.a" -lm -o untrusted
./untrusted 'secret = 42 return secret' 'return secret' 'while true do pcall(error) end' 'string.rep = nil' \
    'return ("x"):rep(1e9)' 'error(setmetatable({}, {__tostring = function() while true do end end}))' \
    $'\eLua' 'setmetatable({}, {__gc = function() while true do end end}) return "last"' >output

grep -q '^stack traceback:' output || fail "the stop has no traceback"
grep -vE $'^(\t|stack traceback:)' output | diff - <(
    cat <<'END'
result: 42
result: nil
stopped: script:1: step limit exceeded
error: script:1: attempt to modify a frozen table
error: not enough memory
error: (not a string)
error: attempt to load a binary chunk (only text is allowed)
result: last
END
)
