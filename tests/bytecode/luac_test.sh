#!/usr/bin/env bash
# Files from luac5.4 behave as their source does, stripped or not, by every route.
# heavy: it compiles functions with 70,000 constants
# shellcheck source=fixtures/common.sh
source "$PERIGEE_SOURCE/tests/bytecode/fixtures/common.sh"

command -v luac5.4 >/dev/null || exit 77

for padding in 0 300 70000 140000; do
    "$PERIGEE" "$fixtures/generate_translation.lua" $padding >program.lua
    "$PERIGEE" program.lua >expected
    luac5.4 -o program.luac program.lua
    "$PERIGEE" program.luac | diff expected -
    "$PERIGEEC" -o converted.pbc program.luac
    "$PERIGEE" converted.pbc | diff expected -

    "$PERIGEE" program.lua stripped >expected
    luac5.4 -s -o program.luac program.lua
    "$PERIGEE" program.luac stripped | diff expected -
done

# Constants that Lua loads into registers become operands again.
cat >operands.lua <<'END'
return function(x, t)
    if x < 0.5 or 1000 <= x then t[300] = 1 / x end
    return 1 - x, t[-1]
end
END
code() {
    "$PERIGEEC" -l "$1" | sed -n '/^function/,$p' | awk '/^ +[0-9]/ && $3 != "RETURN" { printf "%s ", $3 }'
}
for strip in '' -s; do
    luac5.4 $strip -o operands.luac operands.lua
    prints 'JLTK JNGEK KDIV SETINDEX KSUB GETINDEX ' code operands.luac
done

# Lua rounds the number of a constructor's fields up, and that is undone.
echo 'local t = { a = 1, b = { x = 1, y = f(), z = 3, w = 4, v = 5 }, c = 3, 10 } return t' >fields.lua
sizes() {
    "$PERIGEEC" -l "$1" | awk '$3 == "NEWTABLE" { printf "%s+%s ", $5, $6 }'
}
for strip in '' -s; do
    luac5.4 $strip -o fields.luac fields.lua
    prints '3+1 5+0 ' sizes fields.luac
done

# Far lines are stored in a table of their own.
{ printf 'local near = 1\n%.0s' {1..150} && printf '\n%.0s' {1..500} && echo 'error("far")'; } >lines.lua
luac5.4 -o lines.luac lines.lua
refuses 'lines.lua:651: far' "$PERIGEE" lines.luac

echo 'return "from luac"' >source.lua
luac5.4 -o module.lua source.lua
prints 'from luac' "$PERIGEE" -e 'print((require("module")))'
prints 'from luac' "$PERIGEE" -e 'print(dofile("module.lua"))'
prints 'from luac' "$PERIGEE" -e 'print(load(io.lines("module.lua", 1))())'
echo 'print(...)' | luac5.4 -o - - | prints 'piped' "$PERIGEE" - piped

if command -v luac5.1 >/dev/null; then
    luac5.1 -o old.luac source.lua
    refuses 'this is Lua 5.1 bytecode; recompile it from source' "$PERIGEE" old.luac
fi
if command -v luajit >/dev/null; then
    luajit -b source.lua jit.raw
    refuses 'this is LuaJIT bytecode; recompile it from source' "$PERIGEE" jit.raw
fi
