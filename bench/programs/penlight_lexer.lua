-- Tokenises Penlight's own source with its Lua lexer. Needs lua-penlight.
local lexer = require "pl.lexer"

local sources = {}
for index, name in ipairs { "Date", "List", "data", "lapp", "lexer", "pretty", "stringx", "tablex", "utils", "xml" } do
  local file = assert(io.open(assert(package.searchpath("pl." .. name, package.path))))
  sources[index] = file:read("*a")
  file:close()
end

local counts, names, distinct = {}, {}, 0
for _ = 1, 5 do
  for _, source in ipairs(sources) do
    for kind, value in lexer.lua(source, {}, {}) do
      counts[kind] = (counts[kind] or 0) + 1
      if kind == "iden" and not names[value] then
        names[value] = true
        distinct = distinct + 1
      end
    end
  end
end
for _, kind in ipairs { "keyword", "iden", "number", "string", "comment", "space", "(", "==" } do
  print(kind, counts[kind])
end
print(distinct)
