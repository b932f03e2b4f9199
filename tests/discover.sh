#!/usr/bin/env bash
# Lists the tests, one on each line: KIND WEIGHT PATH.
#
# A comment in a test's first ten lines may set its weight: "heavy: REASON" leaves it out of the stress build, and
# "release: REASON" out of every build but the release build.
set -euo pipefail
cd "$(dirname "$0")/.."

shopt -s globstar nullglob
for path in {tests,docs/examples}/**/*.lua bench/{workloads,programs}/*.lua tests/**/*_test.sh tests/abi/compare.s[h] \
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
    if [[ $path == bench/programs/* || ${opening[*]} =~ (--|#|//)\ release:\ [^[:space:]] ]]; then
        weight=release
    elif [[ $path == bench/* || ${opening[*]} =~ (--|#|//)\ heavy:\ [^[:space:]] ]]; then
        weight=heavy
    fi
    echo "$kind $weight $path"
done
