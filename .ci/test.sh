#!/usr/bin/env bash
# ./dev test [BUILD [PATTERN]]: runs the tests whose name contains PATTERN, and ends with the totals over all builds.
set -uo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root" || exit
# shellcheck source=.ci/builds.sh
source .ci/builds.sh

builds=(release clang sanitize stress no-flags no-caches threads fuzz)
[[ $# == 0 ]] || builds=("$1")
pattern=${2:-}
passed=0 failed=0 skipped=0

# run_meson_tests BUILD [ARGUMENT...]: adds the results of `meson test` to the totals.
run_meson_tests() {
    local log=build/$1/meson-logs/testlog.json status=0 result failed_before=$failed
    rm -f "$log"
    meson test -C "build/$1" --no-rebuild --print-errorlogs "${@:2}" | grep -vE '^ *[0-9]+/[0-9]+ .* OK  +[0-9.]+s$' |
        grep -vE '^(Ok|Expected Fail|Fail|Unexpected Pass|Skipped|Timeout): |^Full log written|^$'
    status=${PIPESTATUS[0]}
    [[ -s $log ]] || status=1
    while read -r result; do
        case $result in
        *'"OK"') passed=$((passed + 1)) ;;
        *'"SKIP"') skipped=$((skipped + 1)) ;;
        *) failed=$((failed + 1)) ;;
        esac
    done < <(grep -aso '"result": "[A-Z]*"' "$log")
    [[ $status == 0 || $failed != "$failed_before" ]] || failed=$((failed + 1))
}

# test_build BUILD: fails if the build does; the tests' own results go to the totals.
test_build() {
    local selection=()
    case $1 in
    fuzz)
        build fuzz fuzzers && bash tests/fuzz/run.sh build/fuzz 0 ${pattern:+"$pattern"} && passed=$((passed + 1))
        ;;
    threads)
        build threads tests/api_threads_test && run_meson_tests threads tests/api/threads_test.c
        ;;
    *)
        build "$1" || return
        [[ $1 == release ]] || selection=(--no-suite release)
        if [[ -n $pattern ]]; then
            mapfile -t selection < <(meson test -C "build/$1" --no-rebuild --list "${selection[@]}" |
                sed 's|^[^ ]* / ||' | grep -F -- "$pattern")
            [[ ${#selection[@]} != 0 ]] || { echo "dev: no test's name contains '$pattern'" >&2 && return 1; }
        fi
        run_meson_tests "$1" "${selection[@]}"
        ;;
    esac
}

need git g++ xz-utils python3 time libcmocka-dev zlib1g lua5.4 liblua5.4-dev luajit gnuplot-nox lua-busted \
    lua-check lua-cjson lua-dkjson lua-expat lua-filesystem lua-luv lua-messagepack lua-penlight lua-sql-sqlite3 || exit

for name in "${builds[@]}"; do
    echo "== $name"
    started=$SECONDS
    test_build "$name" || failed=$((failed + 1))
    echo "== $name took $((SECONDS - started)) s"
done

totals="$passed passed, $failed failed"
[[ $skipped == 0 ]] || totals+=", $skipped skipped"
echo "$totals"
[[ $failed == 0 ]]
