#!/usr/bin/env bash
# heavy: the scripts fill the stack
# shellcheck source=tests/limits/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

check() {
    expect_stop "$1" 'stack overflow' --max-memory=128M
}
for_each_script overflow check
