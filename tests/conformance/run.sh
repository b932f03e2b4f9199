#!/usr/bin/env bash
# Runs the official Lua 5.4.8 suite, from source and from bytecode, on a copy of DIR with the waivers applied.
#
#     PERIGEE=... PERIGEEC=... run.sh DIR
set -euo pipefail

names=(attrib bitwise calls closure constructs coroutine cstack db errors events files gc gengc goto literals locals
    math nextvar pm sort strings tpack utf8 vararg verybig)
settings='_U, _soft, _port, _nomsg = true, true, true, true; function _waived(...) return ... end'
waivers=$(dirname "$0")/waivers.txt

refuse() {
    echo "conformance: $*" >&2
    exit 2
}

suite=$1
[[ ! -d $suite/testes ]] || suite=$suite/testes
for name in "${names[@]}"; do
    [[ -f $suite/$name.lua ]] || refuse "$suite has no $name.lua; name the folder 'testes' of Lua 5.4.8"
done

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -RL "$suite/." "$scratch"
chmod -R u+w "$scratch"

waived=0
while read -r file line reason; do
    [[ $file == calls.lua || $file == db.lua ]] || refuse "$file may not have waivers"
    [[ $line =~ ^[1-9][0-9]*$ && -n $reason ]] || refuse "a waiver for $file lacks its line or its reason"
    [[ $(sed -n "${line}p" "$scratch/$file") == *assert* ]] || refuse "$file:$line has no assertion to waive"
    LC_ALL=C sed -i "${line}s/\\bassert\\b/_waived/g" "$scratch/$file"
    waived=$((waived + 1))
done < <(grep -vE '^(#|$)' "$waivers")
[[ $waived -le 20 ]] || refuse "$waived waivers are more than the 20 allowed"

# run NAME FORM
run() {
    local program=$1.lua
    if [[ $2 == bytecode ]]; then
        program=$1.pbc
        "$PERIGEEC" -o "$program" "$1.lua" || return
    fi
    timeout 300 "$PERIGEE" -E -e "$settings" "$program" </dev/null
}

cd "$scratch"
passed=0 failed=0
for name in "${names[@]}"; do
    for form in source bytecode; do
        if run "$name" "$form" >log 2>&1; then
            passed=$((passed + 1))
            echo "ok      $name from $form"
        else
            echo "FAILED  $name from $form, with status $?"
            failed=$((failed + 1))
            tail -n 12 log | sed 's/^/        /'
        fi
    done
done
echo "$waived assertions waived"
echo "$passed passed, $failed failed"
[[ $failed == 0 ]]
