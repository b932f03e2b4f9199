-- JSON, for reports and for what hyperfine writes. An empty table is an array; null reads as false.
local text = require "driver.text"

local json = {}

local MAXIMUM_DEPTH = 100
local UNESCAPED = { ['"'] = '"', ["\\"] = "\\", ["/"] = "/", b = "\b", f = "\f", n = "\n", r = "\r", t = "\t" }
local LITERALS = { ["true"] = true, ["false"] = false, null = false }

local function encode_string(value)
  local escaped = text.well_formed(value):gsub('["\\]', "\\%0"):gsub("[\0-\31\127]", function(character)
    return ("\\u%04x"):format(character:byte())
  end)
  return '"' .. escaped .. '"'
end

local function encode_number(value)
  assert(value == value and math.abs(value) ~= math.huge, "JSON has no infinity and no NaN")
  if math.type(value) == "integer" then return tostring(value) end
  local short = ("%.15g"):format(value)
  return tonumber(short) == value and short or ("%.17g"):format(value)
end

local function encode(value, indent)
  if type(value) == "string" then return encode_string(value) end
  if type(value) == "number" then return encode_number(value) end
  if type(value) == "boolean" then return tostring(value) end

  local items, inner, brackets = {}, indent .. "  ", "[]"
  if #value > 0 or next(value) == nil then
    for index, item in ipairs(value) do items[index] = encode(item, inner) end
    if type(value[1]) ~= "table" then return "[" .. table.concat(items, ", ") .. "]" end
  else
    brackets = "{}"
    for key, item in pairs(value) do items[#items + 1] = encode_string(key) .. ": " .. encode(item, inner) end
    table.sort(items)
  end
  return brackets:sub(1, 1) .. "\n" .. inner .. table.concat(items, ",\n" .. inner) .. "\n" .. indent .. brackets:sub(2)
end

function json.encode(value) return encode(value, "") .. "\n" end

local Reader = {}
Reader.__index = Reader

function Reader:fail(expected) error({ message = ("%s expected at byte %d"):format(expected, self.position) }) end

-- Consumes and returns what `pattern` matches here, if it does.
function Reader:take(pattern)
  local first, last = self.source:find("^" .. pattern, self.position)
  if not first then return nil end
  self.position = last + 1
  return self.source:sub(first, last)
end

function Reader:take_token(pattern)
  self:take("[ \t\r\n]*")
  return self:take(pattern)
end

function Reader:escape()
  local simple = self:take('\\["\\/bfnrt]')
  if simple then return UNESCAPED[simple:sub(2)] end
  local code = tonumber((self:take("\\u%x%x%x%x") or self:fail("an escape or a closing quote")):sub(3), 16)
  local low = code >> 10 == 0x36 and self:take("\\u[dD][c-fC-F]%x%x")
  if low then code = 0x10000 + ((code & 0x3ff) << 10) + (tonumber(low:sub(3), 16) & 0x3ff) end
  return utf8.char(code)
end

function Reader:rest_of_string()
  local pieces = {}
  while not self:take('"') do pieces[#pieces + 1] = self:take('[^"\\\0-\31]+') or self:escape() end
  return table.concat(pieces)
end

function Reader:rest_of_array(depth)
  local array = {}
  if self:take_token("%]") then return array end
  repeat array[#array + 1] = self:value(depth) until not self:take_token(",")
  return self:take("%]") and array or self:fail("',' or ']'")
end

function Reader:rest_of_object(depth)
  local object = {}
  if self:take_token("}") then return object end
  repeat
    local key = self:take_token('"') and self:rest_of_string() or self:fail("a key")
    if not self:take_token(":") then self:fail("':'") end
    object[key] = self:value(depth)
  until not self:take_token(",")
  return self:take("}") and object or self:fail("',' or '}'")
end

function Reader:value(depth)
  if depth > MAXIMUM_DEPTH then self:fail("less nesting") end
  if self:take_token('"') then return self:rest_of_string() end
  if self:take("%[") then return self:rest_of_array(depth + 1) end
  if self:take("{") then return self:rest_of_object(depth + 1) end
  local word = self:take("[%w+.-]*")
  if LITERALS[word] ~= nil then return LITERALS[word] end
  local number = word:find("^%-?%d[%d.eE+-]*$") and tonumber(word)
  if number and math.abs(number) ~= math.huge then return number end
  self.position = self.position - #word
  self:fail("a value")
end

-- Returns the value, or nil and what is wrong.
function json.decode(source)
  local reader = setmetatable({ source = source, position = 1 }, Reader)
  local parsed, outcome = pcall(function()
    local value = reader:value(1)
    if not reader:take_token("$") then reader:fail("the end") end
    return value
  end)
  if parsed then return outcome end
  if type(outcome) ~= "table" then error(outcome, 0) end
  return nil, outcome.message
end

return json
