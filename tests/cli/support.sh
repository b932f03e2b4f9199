# shellcheck shell=bash
# Sourced by the tests of the perigee command. Each runs in a fresh folder, with no Lua settings in its environment.
set -euo pipefail
unset LUA_INIT LUA_INIT_5_4 LUA_PATH LUA_PATH_5_4
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# expect STATUS PATTERN ARGUMENT...: perigee exits with STATUS, and its two streams together match the glob PATTERN.
expect() {
    local wanted=$1 pattern=$2 output status=0
    shift 2
    output=$("$PERIGEE" "$@" 2>&1) || status=$?
    # shellcheck disable=SC2053
    if [[ $status != "$wanted" || $output != $pattern ]]; then
        printf 'perigee %s\nwanted status %s and: %s\ngot status %s and: %s\n' \
            "$*" "$wanted" "$pattern" "$status" "$output" >&2
        exit 1
    fi
}
