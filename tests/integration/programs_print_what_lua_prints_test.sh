#!/usr/bin/env bash
# Debian's luacheck and dkjson give the same output and status as they do under lua5.4.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"
needs lua5.4 luacheck

# compare PROOF ARGUMENT...: PROOF is text that the output must hold, so that two like failures to start do not pass.
compare() {
    lua5.4 "${@:2}" >expected 2>&1 || echo "status $?" >>expected
    "$PERIGEE" "${@:2}" >actual 2>&1 || echo "status $?" >>actual
    grep -qF "$1" expected || fail "lua5.4 printed: $(cat expected)"
    diff expected actual
}

# Debian installs luacheck and its argument parser only for Lua 5.1, though they are written for every version.
export LUA_PATH=';;/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua'
compare 'unreachable code' "$(command -v luacheck)" --no-config --no-color --codes --ranges \
    "$fixtures/untidy.lua" "$PERIGEE_SOURCE"/tests/cases/*.lua
compare 'unterminated array' "$fixtures/dkjson_report.lua"
