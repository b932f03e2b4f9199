-- Every run has other hash seeds and addresses, and must give this order: the array, then the rest as it was inserted.
local subject, expected = { "one", "two", "three" }, { 1, 2, 3 }
for index = 1, 60 do
    for _, key in ipairs({ "key" .. index, ("long"):rep(20) .. index, -index, index << 40, index + 0.5, {},
        function() return index end }) do
        subject[key] = true
        expected[#expected + 1] = key
    end
end

local function check_order()
    local position = 0
    for key in pairs(subject) do
        position = position + 1
        assert(key == expected[position], position)
    end
    assert(position == #expected)
end
check_order()

for position = #expected, 4, -2 do subject[table.remove(expected, position)] = nil end
for index = 1, 400 do
    subject["later" .. index] = true
    expected[#expected + 1] = "later" .. index
end
check_order()
