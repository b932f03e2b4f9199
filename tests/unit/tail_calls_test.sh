#!/usr/bin/env bash
# Where handlers chain by tail calls, the compiler has made every one a jump. So no handler calls another, and none
# calls through a pointer, except once in each of those that run a C function. c_stack_test.c checks by running.
set -euo pipefail

grep -q -e -DPERIGEE_TAIL_CALLS "$PERIGEE_BUILD/compile_commands.json" || { echo 'skipped: no tail calls' && exit 77; }
[[ $(uname -m) == @(x86_64|aarch64) ]] || { echo 'skipped: unknown instruction set' && exit 77; }

# faults PROGRAM LEAST_HANDLERS: prints each call that should be a jump.
faults() {
    objdump --disassemble --no-show-raw-insn "$1" | awk -v least="$2" '
        BEGIN { allowed["handler_call_c"] = allowed["handler_call_pushed"] = allowed["handler_unwind"] = 1 }
        /^[0-9a-f]+ <.*>:$/ {
            name = $2
            gsub(/^<|[.>].*$/, "", name)
            handlers += name ~ /^handler_/
        }
        name !~ /^handler_/ || $2 !~ /^(call|callq|bl|blr)$/ { next }
        /<handler_/ { print name " calls " $NF }
        # A call relative to the instruction pointer goes to a function of a shared library.
        ($2 == "blr" || $3 ~ /^\*/) && $3 !~ /\(%rip\)/ && allowed[name]-- <= 0 { print name " calls " $3 }
        END { if (handlers < least) print "only " handlers + 0 " handlers were found" }'
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Without optimisation both of these are calls, which shows that the check can fail.
$CC -O0 -x c -o "$scratch/faulty" - <<'END'
int handler_indirect(int (*next)(void)) { return next(); }
int handler_direct(void) { return handler_indirect(0); }
int main(void) { return 0; }
END
[[ $(faults "$scratch/faulty" 2 | grep -c ' calls ') == 2 ]]

found=$(faults "$PERIGEE" 200)
if [[ -n $found ]]; then
    echo "$found"
    exit 1
fi
