#!/usr/bin/env bash
# heavy: the scripts allocate without end
# shellcheck source=tests/limits/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

check() {
    expect_stop "$1" 'time limit' --max-time=0.1 --max-memory=256M
}
for_each_script time check
