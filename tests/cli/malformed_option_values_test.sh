#!/usr/bin/env bash
# A malformed value is refused, with what was expected, before anything runs.
# shellcheck source=tests/cli/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

for option in --max-steps={,0,-1,1.5,1e3,18446744073709551616} --max-time={,0,-1,inf,nan,1e999,2s} \
    --max-memory={,0,M,64MB,64T,1.5G,99999999999G} --rules={,5.3}; do
    expect 1 "*: invalid value '${option#*=}' for '${option%%=*}': expected *" -e 'os.exit(0)' "$option"
done
expect 1 "*'--max-time' needs a value*" --max-time
expect 1 "*unrecognized option '--sandbox=1'*" --sandbox=1
expect 1 "*'-l' cannot be used with '--sandbox'*" --sandbox -lmath
expect 0 ok --max-steps=100000 --max-time=99.5 --max-memory=1g --rules=5.4 -e 'print("ok")'
