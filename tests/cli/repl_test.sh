#!/usr/bin/env bash
# The interactive mode through a pipe, and through a pseudo-terminal.
# shellcheck source=tests/cli/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

expect 0 '*> 1 + 1?2?> x =?>> 5?> =x?5?> ' -i <<<$'1 + 1\nx =\n5\n=x'
expect 0 '*stdin:1: boom?stack traceback:*after*' -i <<<$'error("boom")\n"af" .. "ter"'
expect 0 '*near <eof>*' -i <<<'x ='
expect 0 '*lua: 1?1*' -e '_PROMPT = "lua: "' -i <<<1
expect 0 "*error calling 'print'*" -e 'print = nil' -i <<<1
expect 0 '*step limit*after*' --max-steps=10000 -i <<<$'while true do end\n"af" .. "ter"'

python3 - <<'PYTHON'
import os, pty, select, signal, sys

command = os.environ["PERIGEE"]
pid, terminal = pty.fork()
if pid == 0:
    os.execve(command, [command], dict(os.environ, TERM="vt100", EDITRC=os.devnull))
unread = b""

def type_keys(keys, *expected):
    global unread
    os.write(terminal, keys.encode())
    for text in expected:
        while text.encode() not in unread:
            if not select.select([terminal], [], [], 30)[0]:
                os.kill(pid, signal.SIGKILL)
                sys.exit(f"after {keys!r}, wanted {text!r} in {unread!r}")
            unread += os.read(terminal, 4096)
        unread = unread.split(text.encode(), 1)[1]

type_keys("", "Lua 5.4", "> ")
type_keys("function twice(n)\n", ">> ")
type_keys("return 2 * n end\n", "> ")
type_keys("twice(21)\n", "42", "> ")
type_keys("#'\u00e9' * 111\n", "222", "> ")
type_keys("print('go' .. 'ing') while true do end\n", "going")
type_keys("\x03", "interrupted!", "> ")
with open(command, "rb") as binary:
    has_editor = b"libedit.so" in binary.read()
if has_editor:
    type_keys("twi\t(400)\n", "800", "> ")
    type_keys("\x1b[A\x01" "1 + \n", "801", "> ")
    type_keys("string.re\t", "rep", "reverse", "> ")
    type_keys("v\t('abc')\n", "cba", "> ")
    type_keys("object = setmetatable({}, {__index = {method = function() return 7 * 11 end}})\n", "> ")
    type_keys("object:me\t()\n", "77", "> ")
    type_keys("trap = setmetatable({}, {__index = function() os.exit(9) end})\n", "> ")
    type_keys("trap.a.\t\x01\x0b" "5 * 11\n", "55", "> ")
type_keys("\x04", "\n")
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
PYTHON
