#!/usr/bin/env bash
# Each NAME.lua here compiles to the code in NAME.listing. After a deliberate change to the compiler, run this with
# --update and review the difference.
set -euo pipefail
cd "$(dirname "$0")"

status=0
for script in *.lua; do
    expected=${script%.lua}.listing
    if [[ ${1:-} == --update ]]; then
        "$PERIGEEC" -l -l "$script" >"$expected"
    else
        "$PERIGEEC" -l -l "$script" | diff --unified --label "$expected" --label actual "$expected" - || status=1
    fi
done
exit "$status"
