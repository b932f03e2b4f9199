#!/usr/bin/env bash
# Under a cap of 64 MiB, the whole process stays under 100 MB.
# release: sanitizers add memory of their own
# shellcheck source=tests/limits/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"
launcher=(time --quiet --format %M --output "$scratch/peak")

check() {
    if grep -q '^-- stops:.* memory' "$1"; then
        expect_stop "$1" 'not enough memory' --max-memory=64M
    else
        expect_stop "$1" '' --max-memory=64M --max-steps=3000000
    fi
    local kibibytes
    kibibytes=$(<"$scratch/peak")
    ((kibibytes * 1024 < 100000000)) || fail "$1 took $kibibytes KiB"
}
for_each_script 'steps|memory|overflow' check
