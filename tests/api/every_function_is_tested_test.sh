#!/usr/bin/env bash
# Every function that the library exports is used by a test in this folder.
set -euo pipefail
cd "$PERIGEE_SOURCE/tests/api"

exported=$(nm --dynamic --defined-only --without-symbol-versions "$PERIGEE_BUILD/libperigee.so" |
    grep -oE '\b(lua|perigee_)\w+$')
[[ $(wc -l <<<"$exported") -gt 150 ]]

# Taken from the source without its comments, so that a mention is not enough.
used=$(sed 's|//.*||' ./*.c | grep -oE '\b(lua|perigee_)\w+')

untested=$(comm -23 <(sort -u <<<"$exported") <(sort -u <<<"$used"))
if [[ -n $untested ]]; then
    printf 'no test uses:\n%s\n' "$untested"
    exit 1
fi
