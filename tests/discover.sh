#!/usr/bin/env bash
# Lists the tests, one on each line: KIND WEIGHT PATH.
#
# A test is heavy, and left out of the stress build, if a comment in its first ten lines says "heavy: REASON".
set -euo pipefail
cd "$(dirname "$0")/.."

shopt -s globstar nullglob
for path in {tests,docs/examples}/**/*.lua bench/workloads/*.lua tests/**/*_test.sh tests/abi/compare.s[h] \
    tests/{unit,api}/*_test.c tests/unit/support/*.c tests/fuzz/*_fuzz.c; do
    case $path in
    */fixtures/* | tests/limits/hostile/*) continue ;;
    tests/compiler/*.lua | tests/fuzz/*.lua | tests/conformance/*.lua) continue ;;
    *.lua) kind=lua ;;
    *.sh) kind=shell ;;
    tests/unit/support/*) kind=support ;;
    tests/unit/*) kind=unit ;;
    tests/api/*) kind=api ;;
    tests/fuzz/*) kind=fuzz ;;
    esac

    weight=light
    mapfile -n 10 opening <"$path"
    if [[ $path == bench/* || ${opening[*]} =~ (--|#|//)\ heavy:\ [^[:space:]] ]]; then
        weight=heavy
    fi
    echo "$kind $weight $path"
done
