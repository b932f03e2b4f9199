#!/usr/bin/env bash
# Each script stops, and at the same place on a second run, which has other hash seeds and addresses.
# heavy: the scripts allocate without end
# shellcheck source=tests/limits/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

check() {
    expect_stop "$1" 'step limit' --max-steps=1000000 --max-memory=64M
    mv "$scratch/errors" "$scratch/first"
    expect_stop "$1" 'step limit' --max-steps=1000000 --max-memory=64M
    diff "$scratch/first" "$scratch/errors" >&2 || fail "$1 stopped at two different places"
}
for_each_script steps check
