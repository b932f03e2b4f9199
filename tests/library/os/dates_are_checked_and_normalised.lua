local function raises(expected, ...)
    local ok, message = pcall(...)
    assert(not ok and message:find(expected, 1, true), message)
end

assert(os.date("!%Y-%m-%d\0%OH %%", 86400) == "1970-01-02\00000 %")
local date = { year = 2023, month = 14, day = 30 }
local seconds = os.time(date)
assert(date.year == 2024 and date.month == 3 and date.day == 1 and date.hour == 12 and date.yday == 61)
assert(os.time(os.date("*t", seconds)) == seconds)
raises("invalid conversion specifier '%Ez'", os.date, "%Ez")
raises("field 'month' missing in date table", os.time, { year = 1 })
raises("field 'year' is out-of-bound", os.time, { year = 1 << 40, month = 1, day = 1 })
