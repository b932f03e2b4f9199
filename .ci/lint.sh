#!/usr/bin/env bash
# ./dev lint: runs every check, even after one fails, and names those that failed.
set -uo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root" || exit
# shellcheck source=.ci/builds.sh
source .ci/builds.sh

need clang-format clang-tidy lua-check shellcheck libcmocka-dev liblua5.4-dev || exit

shopt -s globstar nullglob
c_sources=({compiler,vm,bench,tests,docs}/**/*.c)
c_headers=({include,compiler,vm,bench,tests,docs}/**/*.{h,hpp})
failures=()

# check NAME COMMAND...
check() {
    echo "== $1"
    "${@:2}" || failures+=("$1")
}

# The sanitizer build has assertions on, which tell the analyzer what cannot happen.
tidy() {
    configure sanitize || return
    printf '%s\0' "${c_sources[@]}" |
        xargs -0 -n 4 -P "$(nproc)" clang-tidy --quiet -p build/sanitize \
            --extra-arg="-I$root" --extra-arg="-I$root/include/perigee" 2>&1 |
        { grep -vE '^[0-9]+ warnings? generated\.$' || true; }
}

check clang-format clang-format --dry-run --Werror "${c_sources[@]}" "${c_headers[@]}"
check luacheck luacheck --quiet --no-color .
check shellcheck shellcheck --external-sources --source-path=SCRIPTDIR dev .ci/run {.ci,bench,tests}/**/*.sh
check 'gcc warnings' build release all bench-programs
check 'clang warnings' build clang all bench-programs
check clang-tidy tidy

for name in "${failures[@]}"; do
    echo "lint: $name failed" >&2
done
[[ ${#failures[@]} == 0 ]]
