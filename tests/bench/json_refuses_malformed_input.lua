-- A damaged file is refused with the place of the damage.
package.path = "../../bench/?.lua;" .. package.path
local json = require "driver.json"

for _, malformed in ipairs {
  "", "[", "[1,]", "[1 2]", "{", '{"a"}', '{"a":1,}', "{1:2}", '"open', '"\\x"', '"\\u12"', '"\n"', "tru", "0x10", "-",
  "1e999", "nan", "1 2", ("["):rep(200) .. ("]"):rep(200),
} do
  local value, complaint = json.decode(malformed)
  assert(value == nil and complaint:find("expected at byte %d+$"), malformed)
end
assert(select(2, json.decode("[1, oops]")) == "a value expected at byte 5")
