-- Perigee has the 5.3 compatibility functions, as Debian's lua5.4 does.
stds.compatibility = {
    read_globals = { math = { fields = { "cosh", "sinh", "tanh", "pow", "frexp", "ldexp", "log10" } } },
}
std = "lua54+compatibility"
max_line_length = 120

exclude_files = {
    "build/**",
    -- Fixtures are inputs: some are malformed or in other encodings on purpose.
    "**/fixtures/**",
}

files["tests"] = {
    ignore = {
        "211/_.*", -- A local named _something exists for its side effect: closing, anchoring, taking a register.
        "212", -- Handlers spell out the arguments that they are given.
        "241", -- A table may be filled only to make garbage or to trigger an event.
    },
}

-- These are short, dense programs whose text is kept stable: their line numbers and timings are recorded.
for _, folder in ipairs({ "tests/cases", "bench/workloads" }) do
    files[folder] = { max_line_length = false, ignore = { "11.", "2..", "3..", "4..", "5.." } }
end
