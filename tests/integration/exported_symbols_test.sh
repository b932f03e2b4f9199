#!/usr/bin/env bash
# Every form of the library exposes the API and nothing else, with all of Debian's symbols at Debian's version.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"
needs nm readelf pkg-config

# exported FILE: lists NAME@@VERSION for each symbol that FILE defines for others.
exported() {
    nm --dynamic --defined-only --with-symbol-versions "$1" | awk '$2 != "A" { print $3 }' | sort
}

drop_in=$PERIGEE_BUILD/vm/liblua5.4.so.0
exported "$PERIGEE_BUILD/libperigee.so" >api
! grep -vE '^(lua(L|open)?_\w+@@LUA_5\.4|perigee_\w+@@PERIGEE_0)$' api || fail "the library exports more than the API"
exported "$drop_in" | diff api - || fail "the drop-in exports something else"
exported "$PERIGEE" | grep -E '^(lua|perigee_)' | diff api - || fail "the command exports something else"
nm --extern-only --defined-only "$PERIGEE_BUILD/libperigee.a" | awk 'NF == 3 { print $3 }' | sort |
    diff <(sed 's/@.*//' api | sort) - || fail "the static library exposes something else"

grep -hE '^LUA(LIB|MOD)?_API ' "$PERIGEE_SOURCE"/include/perigee/*.h | grep -oE '\b(lua(L|open)?|perigee)_\w+[([]' |
    tr -d '([' | sort -u | diff <(sed 's/@.*//' api | sort) - || fail "the headers declare something else"

[[ $(readelf --dynamic "$drop_in") == *'soname: [liblua5.4.so.0]'* ]] || fail "the drop-in has the wrong soname"
[[ $(readelf --dynamic "$PERIGEE_BUILD/libperigee.so") == *'soname: [libperigee.so.0]'* ]] || fail "wrong soname"

pkg-config --exists lua5.4 || { echo "skipped: Debian's liblua5.4-dev is not installed" && exit 77; }
exported "$(pkg-config --variable libdir lua5.4)/liblua5.4.so.0" >reference
[[ -s reference ]]
missing=$(comm -23 reference api)
[[ -z $missing ]] || fail "Debian's library also has: $missing"
