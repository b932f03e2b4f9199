-- String building and pattern matching: writes a web server's log, parses it, and renders a report from a template.
local seed = 314
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end
local function pick(choices) return choices[random(#choices)] end

local METHODS = { "GET", "GET", "GET", "POST", "PUT" }
local PAGES = { "/", "/search", "/cart/items", "/static/app.js", "/users/profile", "/docs/getting-started.html" }
local TERMS = { "red shoes", "tea & cake", "<b>bold</b>", "100% wool", "maps", "left/right" }
local STATUSES = { 200, 200, 200, 304, 404, 500 }

local function url_encode(text)
  return (text:gsub("[^%w]", function(character) return ("%%%02X"):format(character:byte()) end))
end

local function url_decode(text)
  return (text:gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end))
end

local function escape_html(text) return (text:gsub("[<>&]", { ["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;" })) end
local function title_case(text) return (text:gsub("(%a)(%w*)", function(a, rest) return a:upper() .. rest end)) end
local function trim(text) return text:match("^%s*(.-)%s*$") end

local function write_log(count)
  local lines = {}
  for second = 1, count do
    local address = "10." .. random(4) .. "." .. random(16) .. "." .. random(250)
    local url = pick(PAGES) .. "?q=" .. url_encode(pick(TERMS)) .. "&page=" .. random(20)
    lines[#lines + 1] = string.format('  %s [%02d:%02d] "%s %s" %d %d %.3f ', address, math.floor(second / 60) % 60,
      second % 60, pick(METHODS), url, pick(STATUSES), random(50000), random(2000) / 1000)
  end
  return table.concat(lines, "\n")
end

local function parse(line)
  local address, method, url, status, bytes = trim(line):match('^([%d.]+) %b[] "(%u+) (%S+)" (%d+) (%d+)')
  local mark = url:find("?", 1, true)
  local request = { address = address, method = method:lower(), path = url:sub(1, mark - 1) }
  request.status, request.bytes = tonumber(status), tonumber(bytes)
  for key, value in url:sub(mark + 1):gmatch("([^&=]+)=([^&]*)") do request[key] = url_decode(value) end
  return request
end

local function render(template, values)
  return (template:gsub("{{(%w+)}}", function(name) return escape_html(tostring(values[name])) end))
end

local searches, traffic, length, checksum = {}, 0, 0, 0
for _ = 1, 8 do
  local page = ""
  for line in write_log(5000):gmatch("[^\n]+") do
    local request = parse(line)
    local term = title_case(request.q)
    searches[term] = (searches[term] or 0) + 1
    traffic = traffic + request.bytes
    if request.status == 500 then
      page = page .. render("<tr><td>{{address}}</td><td>{{method}} {{path}}</td><td>{{q}}</td></tr>\n", request)
    end
  end
  length = length + #page
  for index = 1, #page do checksum = (checksum * 33 + page:byte(index)) % 1000000007 end
end
for _, term in ipairs(TERMS) do print(title_case(term), searches[title_case(term)]) end
print(traffic, length, checksum)
