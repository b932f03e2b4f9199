local check = dofile("../fixtures/check.lua")
local fails = check.fails

for _, case in ipairs({
    { "%d", math.mininteger, "-9223372036854775808" }, { "%+05d", 42, "+0042" }, { "%-5d", -3, "-3   " },
    { "%08.3d", 7, "     007" }, { "%.0d", 0, "" }, { "% i", 3.0, " 3" }, { "%u", -1, "18446744073709551615" },
    { "%#06x", 255, "0x00ff" }, { "%#X", 0, "0" }, { "%#o", 8, "010" }, { "%#.0o", 0, "0" }, { "%3c", 0, "  \0" },
    { "%.0f", 0.5, "0" }, { "%.0f", 1.5, "2" }, { "%.2f", 0.125, "0.12" }, { "%.2f", 2.675, "2.67" },
    { "%.2f", 9.999, "10.00" }, { "%07.2f", -1.5, "-001.50" }, { "%.1f", -0.0, "-0.0" }, { "%f", 1e-30, "0.000000" },
    { "%.20f", 0.1, "0.10000000000000000555" }, { "%.0f", 2.0 ^ 70, "1180591620717411303424" },
    { "%05f", math.huge, "  inf" }, { "%g", 999999.5, "1e+06" }, { "%g", 100000, "100000" }, { "%g", 1e-4, "0.0001" },
    { "%g", 1e-5, "1e-05" }, { "%.3g", 99.99, "100" }, { "%.17g", 0.1, "0.10000000000000001" },
    { "%#g", 1, "1.00000" }, { "%.2e", 1234, "1.23e+03" }, { "%5.2s", "abc", "   ab" }, { "%s", "a\0", "a\0" },
    { "%q", "\r1\n\"\0", '"\\0131\\\n\\"\\0"' }, { "%q", 0.5, "0x1p-1" }, { "%q", 0 / 0, "(0/0)" },
    { "%q", math.mininteger, "0x8000000000000000" }, { "%q", false, "false" }, { "%p", 1, "(null)" },
}) do
    assert(case[1]:format(case[2]) == case[3], case[1])
end
local long = ("x"):rep(3000)
assert((long .. "%%%s%5s%.1f"):format(long, long, 1) == long .. "%" .. long .. long .. "1.0")
fails("(no value)", string.format, "%d")
fails("number has no integer representation", string.format, "%d", 1.5)
fails("invalid conversion '%y' to 'format'", string.format, "%y", 1)
fails("invalid conversion specification: '%100d'", string.format, "%100d", 1)
fails("invalid format (too long)", string.format, "%" .. ("0"):rep(21) .. "d", 1)
fails("string contains zeros", string.format, "%5s", "\0")
fails("value has no literal form", string.format, "%q", {})
