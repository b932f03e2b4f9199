#!/usr/bin/env bash
# Runs one Lua test from its own folder. It passes if it exits with 0 and prints exactly EXPECTED, where that exists.
#
#     run_lua.sh source|bytecode|luac SCRIPT [EXPECTED [OPTION...]]
set -euo pipefail

form=$1
script=${2##*/}
expected=${3:-${script%.lua}.out}
cd "$(dirname "$2")"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

program=$scratch/${script%.lua}.bin
case $form in
source) program=$script ;;
bytecode) "$PERIGEEC" -o "$program" "$script" ;;
luac) luac5.4 -o "$program" "$script" ;;
*) echo "unknown form: $form" >&2 && exit 2 ;;
esac

status=0
"$PERIGEE" "${@:4}" "$program" </dev/null >"$scratch/output" || status=$?
if [[ $status != 0 ]]; then
    cat "$scratch/output"
    exit "$status"
fi
if [[ -f $expected ]]; then
    diff --text --unified --label expected --label actual "$expected" "$scratch/output"
fi
