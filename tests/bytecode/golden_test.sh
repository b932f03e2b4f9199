#!/usr/bin/env bash
# Files written when version 1 of the format was frozen still run. They are never regenerated: if this fails, the
# change that made it fail breaks every file that users have.
# shellcheck source=fixtures/common.sh
source "$PERIGEE_SOURCE/tests/bytecode/fixtures/common.sh"
cd "$PERIGEE_SOURCE/tests/bytecode/golden"

sha256sum --quiet --check SHA256SUMS
for file in program stripped bundle; do
    "$PERIGEE" $file.pbc argument | diff $file.expected -
done

# The program holds every opcode of version 1.
prints 97 "$PERIGEE" -e "print(#dofile('$fixtures/assembler.lua').opcodes)"
count_opcodes() {
    "$PERIGEEC" -l program.pbc | awk '/^ +[0-9]/ && !seen[$3]++ { count++ } END { print count }'
}
prints 97 count_opcodes
