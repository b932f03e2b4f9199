#!/usr/bin/env bash
# Debian's busted runs a spec file, and reports its passes and its one failure.
# shellcheck source=support.sh
source "$PERIGEE_SOURCE/tests/integration/support.sh"
needs busted

cp "$fixtures/stack_spec.lua" .
status=0
"$PERIGEE" "$(command -v busted)" --output TAP stack_spec.lua >report 2>&1 || status=$?
cat report
[[ $status == 1 ]] || fail "busted ended with status $status"
[[ $(grep -c '^ok ' report) == 3 ]] || fail "three examples should pass"
grep -q '^not ok 4 - a stack is wrongly expected' report
grep -q 'stack_spec.lua:25: Expected objects to be equal' report
