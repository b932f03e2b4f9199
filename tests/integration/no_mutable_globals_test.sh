#!/usr/bin/env bash
# States can share nothing if the library has no writable data.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"
needs objdump

# Constants that hold addresses are in .data.rel.ro, which is read-only once the library is loaded.
objdump --syms "$PERIGEE_BUILD/libperigee.a" >symbols
grep -q lua_newstate symbols
! grep -E ' O \.t?(data|bss)\b' symbols | grep -v '\.data\.rel\.ro' || fail "the library has mutable globals"
