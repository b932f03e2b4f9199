# shellcheck shell=bash
# Sourced by the tests that run the scripts in hostile/. A script's comment "stops:" lists the ways in which it must
# end, and "needs:" takes it out of the sandbox. A script that gets round a limit says so on standard output.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/hostile"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
failures=0
launcher=()

fail() {
    echo "$1" >&2
    head -c 1000 "$scratch/output" "$scratch/errors" >&2
    failures=$((failures + 1))
}

# for_each_script WAY COMMAND: runs COMMAND SCRIPT for those that end in that way, and fails if any check did.
for_each_script() {
    local scripts script
    scripts=$(grep -lE "^-- stops:.* ($1)\\b" -- *.lua)
    for script in $scripts; do
        "$2" "$script"
    done
    [[ $failures == 0 ]]
}

# expect_stop SCRIPT MESSAGE OPTION...: the script prints nothing, and fails with MESSAGE and a traceback.
expect_stop() {
    local script=$1 message=$2 options=("${@:3}") status=0
    grep -q '^-- needs:' "$script" || options+=(--sandbox)
    timeout 60 "${launcher[@]}" "$PERIGEE" -E "${options[@]}" "$script" >"$scratch/output" 2>"$scratch/errors" ||
        status=$?
    if [[ $status != 1 || -s $scratch/output || $(<"$scratch/errors") != *"$message"*'stack traceback:'* ]]; then
        fail "$script ${options[*]}: wanted status 1 and '$message', got status $status"
    fi
}
