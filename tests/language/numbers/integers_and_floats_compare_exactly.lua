local check = dofile("../fixtures/check.lua")

local max, min = math.maxinteger, math.mininteger

-- Each row holds equal numbers, and the rows ascend.
local rows = {
    { -math.huge }, { -0x1p63 - 2048 }, { min, -0x1p63 }, { min + 1 }, { -(1 << 53) - 1 }, { -(1 << 53), -0x1p53 },
    { -1, -1.0 }, { -0.5 }, { 0, 0.0, -0.0 }, { 5e-324 }, { 1, 1.0 }, { 1 << 53, 0x1p53 }, { (1 << 53) + 1 },
    { (1 << 53) + 2, 0x1p53 + 2 }, { max - 1023, 0x1p63 - 1024 }, { max }, { 0x1p63 }, { math.huge },
}
local nan = 0 / 0
for i, row in ipairs(rows) do
    for _, a in ipairs(row) do
        assert(not (a < nan or a <= nan or nan < a or nan <= a or a == nan))
        for j, other in ipairs(rows) do
            for _, b in ipairs(other) do
                assert((a < b) == (i < j) and (a <= b) == (i <= j) and (a == b) == (i == j))
                assert((({ [a] = true })[b] or false) == (i == j))
            end
        end
    end
end

check.values("1 0 9.2233720368548e+18", next({ [1.0] = 0 }), next({ [-0.0] = 0 }), (next({ [0x1p63] = 0 })))
check.values("9223372036854775807 9.2233720368548e+18 -1 0", 9223372036854775807, 9223372036854775808,
    0xffffffffffffffff, 0x10000000000000000)
check.values("0.5 3.0 100.0 1.0 21.0 1e+15 1e+100", .5, 3., 1E2, 0x.1p4, 0xA.8P1, 1e15, 1e100)
