#!/usr/bin/env bash
# `require` finds the modules of a bundle, and modules that exist only as bytecode.
# shellcheck source=fixtures/common.sh
source "$PERIGEE_SOURCE/tests/bytecode/fixtures/common.sh"

mkdir -p project/lib/shapes project/vendor elsewhere
cd project
echo 'for _, name in ipairs({ ... }) do print((require(name))) end' >main.lua
echo 'return table.concat({ "util", ... }, " ")' >lib/util.lua
echo 'return "shapes"' >lib/shapes/init.lua
echo 'local _ = print; _ENV = {}; return "private"' >lib/private.lua
printf '\nerror("inside")\n' >lib/failing.lua
echo 'return "json"' >vendor/json-1.2.lua
"$PERIGEEC" --bundle -o ../app.pbc main.lua lib/*.lua ./lib/../lib/shapes/init.lua json=vendor/json-1.2.lua
cd ..
"$PERIGEEC" --bundle -s -o outer.pbc project/main.lua "$PWD/project/lib/util.lua"
(cd elsewhere && "$PERIGEEC" --bundle -o ../beside.pbc ../project/lib/util.lua ../project/main.lua)
refuses "would both be module 'lib.util'" "$PERIGEEC" --bundle -p project/main.lua project/lib/util.{lua,lua}
refuses 'needs a name' "$PERIGEEC" --bundle -p project/main.lua - </dev/null
refuses 'would overwrite the input' "$PERIGEEC" --bundle -o project/lib/util.lua project/main.lua u=project/lib/util.lua
"$PERIGEEC" -o elsewhere/compiled.pbc project/lib/shapes/init.lua
rm -r project

prints 'util lib.util :preload:' "$PERIGEE" app.pbc lib.util
prints $'private\nshapes\nshapes\njson' "$PERIGEE" app.pbc lib.private lib.shapes lib.shapes.init json
refuses 'lib/failing.lua:2: inside' "$PERIGEE" app.pbc lib.failing
refuses "module 'lib.absent' not found" "$PERIGEE" app.pbc lib.absent
prints json "$PERIGEE" -e 'dofile("app.pbc") print((require("json")))'

# A module has its name from the main script's folder and from the current one, or else its file's name.
prints $'util lib.util :preload:\nutil project.lib.util :preload:' "$PERIGEE" outer.pbc lib.util project.lib.util
prints function "$PERIGEE" -e 'dofile("beside.pbc") print(type(package.preload.main))'

cd elsewhere
prints shapes "$PERIGEE" -e 'print((require("compiled")))'
# A module is verified like any other chunk.
"$PERIGEE" -e "io.write(dofile('$fixtures/assembler.lua').assemble({ code = 'RETURN 0 2' }))" >crafted.pbc
refuses 'register 0 may be read before it is written' "$PERIGEE" -e 'require("crafted")'
refuses 'register 0 may be read before it is written' "$PERIGEE" crafted.pbc
