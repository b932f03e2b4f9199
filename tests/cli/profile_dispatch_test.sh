#!/usr/bin/env bash
# The dispatch profile is reported once, however the script ends, as text or as JSON.
# shellcheck source=tests/cli/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

work='local t = {} for _ = 1, 1234 do local _ = t[1] end'
report='dispatch profile: * sites*command line):1  __index  *1,234  100.0%    0.0%    0.0%*event*__index*'
endless_finalizer='keep = setmetatable({}, {__gc = function() while true do end end})'

# ends STATUS ENDING [OPTION...]
ends() {
    expect "$1" "*$report" --profile-dispatch "${@:3}" -e "$work $2"
    [[ $("$PERIGEE" --profile-dispatch "${@:3}" -e "$work $2" 2>&1 >/dev/null | grep -c '^dispatch profile') == 1 ]]
}
set +o pipefail
ends 0 ''
ends 1 'error("failed")'
ends 3 'os.exit(3)'
ends 4 'os.exit(4, true)'
ends 5 'coroutine.wrap(os.exit)(5, true)'
ends 6 'keep = setmetatable({}, {__gc = function() os.exit(6) end})'
ends 1 'while true do end' --max-steps=100000
ends 1 "$endless_finalizer" --max-steps=100000
ends 1 "$endless_finalizer os.exit(0, true)" --max-steps=100000
ends 0 '' --sandbox
set -o pipefail

[[ $("$PERIGEE" --profile-dispatch -e 'print(1)' 2>/dev/null) == 1 ]]
expect 0 '*--profile-dispatch\[=FILE\] *' --help
expect 1 "*invalid value '' for '--profile-dispatch'*" --profile-dispatch= -e ''
expect 1 '*cannot write the profile to missing/out.json: No such file or directory' \
    --profile-dispatch=missing/out.json -e 'print("not run")'
expect 1 '*cannot write the profile to /dev/full: No space left on device' --profile-dispatch=/dev/full -e ''
expect 0 '*__index \\x1b\[2J\\xff\\x00é *' --profile-dispatch -e 'local _ = _G["\27[2J\255\0é"]'

# check_json CODE: runs CODE with the decoded profile as `profile`, and its busiest site as `site`.
check_json() {
    "$PERIGEE" -E -e "package.path = [[$PERIGEE_SOURCE/bench/?.lua]]" -e "
        local text = io.open('profile.json'):read('a')
        assert(utf8.len(text) and not text:find('[\0-\9\11-\31]'))
        profile = require('driver.json').decode(text)
        site = profile.sites[1]" -e "$1"
}

name=$'a "name"\\\n\xff é.lua'
cat >"$name" <<'END'
local t = {}
local function read() return t["\"\\\0\n\xff\xc0\x80\xed\xa0\x80é😀\xe2\x82"] end
for _ = 1, 50 do read() end
END
"$PERIGEEC" -o whole.pbc "$name"
"$PERIGEEC" -s -o stripped.pbc "$name"
counts='assert(#profile.sites == 1 and site.count == 50 and site.fast + site.absent + site.lookups == 50)
    assert(site.key == "\"\\\0\n\u{ff}\u{c0}\u{80}\u{ed}\u{a0}\u{80}é😀\u{e2}\u{82}" and site.event == "__index")
    assert(site.function_line == 2 and site.instruction == 1 and site.shapes == 1 and profile.unrecorded == 0)
    assert(#profile.events == 1 and profile.events[1].event == "__index" and profile.events[1].count == 50)'
for script in "$name" whole.pbc; do
    expect 0 '' --profile-dispatch=profile.json "$script"
    check_json "$counts"' assert(site.source == "a \"name\"\\\n\u{ff} é.lua" and site.line == 2)'
done
expect 0 '' --profile-dispatch=profile.json stripped.pbc
check_json "$counts"' assert(site.source == "?" and type(site.line) ~= "number")'
expect 0 '*\?:<2>#1  __index *' --profile-dispatch stripped.pbc

expect 0 '' --profile-dispatch=profile.json -e ''
check_json 'assert(#profile.sites == 0 and #profile.events == 0)'

# The workload with fewer turns, which a slow build has time for.
sed 's/200000/200/' "$PERIGEE_SOURCE/bench/workloads/megamorphic.lua" >megamorphic.lua
expect 0 $'252000\n*why slow\nmegamorphic.lua:19  __index weight  *8,000    0.0%    0.0%  100.0%      40  saw 40 shapes\n*' \
    --profile-dispatch megamorphic.lua
