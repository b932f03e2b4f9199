#!/usr/bin/env bash
# heavy: the scripts allocate without end
# shellcheck source=tests/limits/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

check() {
    expect_stop "$1" 'not enough memory' --max-memory=8M
}
for_each_script memory check
