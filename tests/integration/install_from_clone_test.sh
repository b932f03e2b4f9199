#!/usr/bin/env bash
# Plain `meson setup` and `meson install` in a clone give an optimised build that hosts can use.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"
needs git meson pkg-config

make_repository
git clone --quiet repository clone
quietly meson setup --prefix "$scratch/prefix" clone/build clone
quietly meson install -C clone/build

handler_command=$(grep -m 1 -e -foptimize-sibling-calls clone/build/compile_commands.json)
for flag in -O2 -DNDEBUG -DPERIGEE_TAIL_CALLS; do
    [[ $handler_command == *" $flag "* ]] || fail "handlers are compiled without $flag"
done
[[ $handler_command != *-march=* && $handler_command != *' -Werror '* ]] || fail "the default build is not portable"

rm -rf clone repository
check_installation "$scratch/prefix"

mv prefix moved
[[ $(env -i moved/bin/perigee -e 'print(require("cjson").encode({1}))') == '[1]' ]] ||
    fail "the command does not load C modules after it is moved"
