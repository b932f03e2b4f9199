-- Debian's luacheck over Penlight's source: a lexer, a parser and flow analysis. Needs lua-check and lua-penlight.

-- Debian files luacheck under 5.1 only, though it runs on every version.
package.path = package.path .. ";/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua"
local luacheck = require "luacheck"

local modules = {
  "Date", "List", "Map", "MultiMap", "OrderedMap", "Set", "app", "array2d", "class", "compat", "comprehension",
  "config", "data", "dir", "file", "func", "input", "lapp", "lexer", "luabalanced", "operator", "path", "permute",
  "pretty", "seq", "sip", "strict", "stringio", "stringx", "tablex", "template", "test", "text", "types", "url",
  "utils", "xml",
}
local paths = {}
for index, name in ipairs(modules) do
  paths[index] = assert(package.searchpath("pl." .. name, package.path))
end

local report = luacheck.check_files(paths, { std = "lua54" })
local counts, codes, characters = {}, {}, 0
for _, file in ipairs(report) do
  for _, warning in ipairs(file) do
    if not counts[warning.code] then codes[#codes + 1] = warning.code end
    counts[warning.code] = (counts[warning.code] or 0) + 1
    characters = characters + #luacheck.get_message(warning) + warning.line
  end
end
table.sort(codes)
for _, code in ipairs(codes) do print(code, counts[code]) end
print(report.warnings, report.errors, report.fatals, characters)
