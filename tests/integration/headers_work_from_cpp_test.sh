#!/usr/bin/env bash
# A C++ host compiles against the headers without warnings, and links.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"
needs c++

c++ -std=c++11 -Wall -Wextra -Wpedantic -Werror -I"$PERIGEE_SOURCE/include/perigee" "$fixtures/host.cpp" \
    -L"$PERIGEE_BUILD" -lperigee -o host
[[ $(LD_LIBRARY_PATH=$PERIGEE_BUILD ./host) == 'Lua 5.4+Lua 5.4' ]] || fail "the host printed something else"
