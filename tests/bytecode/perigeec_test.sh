#!/usr/bin/env bash
# The command line of perigeec, and what it does to files.
# shellcheck source=fixtures/common.sh
source "$PERIGEE_SOURCE/tests/bytecode/fixtures/common.sh"

printf 'local greeting = "hello"\nprint(greeting, ...)\n' >hello.lua
echo 'print("second", ...) return 1' >second.lua
echo 'local x = = 1' >broken.lua
echo 'local t = nil; return t.x' >failing.lua

"$PERIGEEC" hello.lua
prints $'hello\tworld' "$PERIGEE" perigeec.out world
"$PERIGEEC" -o again.pbc hello.lua
cmp perigeec.out again.pbc
"$PERIGEEC" -o - hello.lua | cmp - again.pbc
"$PERIGEEC" -o copy.pbc again.pbc
cmp again.pbc copy.pbc
rm perigeec.out

"$PERIGEEC" -o input.pbc - <hello.lua
prints hello "$PERIGEE" input.pbc
cp hello.lua ./-l
"$PERIGEEC" -o dash.pbc -- -l
prints hello "$PERIGEE" dash.pbc

"$PERIGEEC" -o failing.pbc failing.lua
refuses "failing.lua:1: attempt to index a nil value (local 't')" "$PERIGEE" failing.pbc
"$PERIGEEC" -s -o failing.pbc failing.lua
refuses '?:-1: attempt to index a nil value' "$PERIGEE" failing.pbc

# Several inputs run in order. Each has its own _ENV.
echo '_ENV = nil' >no_globals.lua
"$PERIGEEC" -o all.pbc hello.lua no_globals.lua second.lua
prints $'hello\tx\nsecond\tx' "$PERIGEE" all.pbc x
prints $'hello\nsecond\n1' "$PERIGEE" -e 'print(dofile("all.pbc"))'

# Checks and listings write nothing.
"$PERIGEEC" -p hello.lua
"$PERIGEEC" -p -o unwanted.pbc hello.lua
"$PERIGEEC" -l hello.lua >listing
[[ ! -e perigeec.out && ! -e unwanted.pbc ]] || fail 'a check or a listing wrote a file'
grep -qF -- '-- 2: print(greeting, ...)' listing
grep -qF '; greeting, "hello"' listing
prints 0 awk '/^constants/ { n++ } END { print n + 0 }' listing
"$PERIGEEC" -l -l hello.lua | grep -x 'constants (2)' >/dev/null
sed 's/$/\r/; 1s/^/\xef\xbb\xbf/' hello.lua >windows.lua
"$PERIGEEC" -l windows.lua | sed 's/windows/hello/' | diff listing -
# A bytecode file cannot make the listing show the file that it names as its source.
"$PERIGEEC" -l again.pbc | diff <(grep -v '^  --' listing) -

[[ $("$PERIGEEC" -v) == Perigee* ]] || fail 'no version'
[[ $("$PERIGEEC" --help) == usage:* ]] || fail 'no help'
refuses 'no input files given' "$PERIGEEC"
refuses "unrecognized option '-x'" "$PERIGEEC" -x hello.lua
refuses "'-o' needs argument" "$PERIGEEC" hello.lua -o
refuses 'cannot share standard output' "$PERIGEEC" -l -o - hello.lua
refuses 'cannot open absent.lua' "$PERIGEEC" absent.lua
refuses 'cannot write absent/out.pbc' "$PERIGEEC" -o absent/out.pbc hello.lua
refuses 'cannot write .' "$PERIGEEC" -o . hello.lua
head -c 40 again.pbc >short.pbc
refuses 'short.pbc: bad binary format (truncated chunk)' "$PERIGEEC" -p short.pbc

# A failure leaves the old output as it was, and no temporary file.
mkdir out
cp again.pbc out/kept.pbc
refuses 'broken.lua:1: unexpected symbol' "$PERIGEEC" -o out/kept.pbc hello.lua broken.lua
printf 'return "%05000d"\n' 0 >large.lua
(ulimit -f 1 && refuses 'cannot write out/kept.pbc' "$PERIGEEC" -o out/kept.pbc large.lua)
cmp again.pbc out/kept.pbc
prints kept.pbc ls -A out

cp hello.lua original.lua
ln -s hello.lua soft.lua
ln hello.lua hard.lua
for output in hello.lua ./hello.lua soft.lua hard.lua; do
    refuses 'would overwrite the input hello.lua' "$PERIGEEC" -o $output second.lua hello.lua
done
# shellcheck disable=SC2094 # that is the mistake being tested
refuses 'would overwrite the input' "$PERIGEEC" -o hello.lua - <hello.lua
cmp hello.lua original.lua

# Permissions, links and pipes survive.
(umask 027 && "$PERIGEEC" -o mode.pbc hello.lua)
prints 640 stat -c %a mode.pbc
chmod 755 mode.pbc
ln -s mode.pbc link.pbc
"$PERIGEEC" -o link.pbc second.lua
[[ -L link.pbc ]] || fail 'the link was replaced'
prints 755 stat -c %a mode.pbc
prints second "$PERIGEE" mode.pbc
mkfifo pipe
"$PERIGEEC" -o pipe hello.lua &
cmp pipe again.pbc
wait $!
