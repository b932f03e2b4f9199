-- Runs other programs. A command is always a list of words, and each is quoted, so the shell never interprets any.
local files = require "driver.files"
local problem = require "driver.problem"

local shell = {}

function shell.quote(words)
  local quoted = {}
  for index, word in ipairs(words) do quoted[index] = "'" .. word:gsub("'", [['\'']]) .. "'" end
  return table.concat(quoted, " ")
end

-- Splits at blanks outside single or double quotes, and expands nothing. Returns nil if a quote is left open.
function shell.split(line)
  local words, word, open_quote = {}, nil, nil
  for character in (line .. " "):gmatch(".") do
    if character == open_quote then
      open_quote = nil
    elseif not open_quote and character:find("['\"]") then
      word, open_quote = word or "", character
    elseif not open_quote and character:find("%s") then
      words[#words + 1], word = word, nil
    else
      word = (word or "") .. character
    end
  end
  return not open_quote and words or nil
end

-- Returns a new command: `words`, then the other arguments.
function shell.extend(words, ...)
  local more = { ... }
  return table.move(more, 1, #more, #words + 1, { table.unpack(words) })
end

local scratch

-- Returns a path in a private folder that lasts as long as this process.
function shell.scratch(name)
  if not scratch then
    local pipe <close> = assert(io.popen("mktemp -d"))
    local folder = pipe:read("l") or problem.raise("cannot make a temporary folder")
    -- An interrupt runs no Lua clean-up, so a child removes the folder when its pipe closes, however we end.
    local remover = "trap '' INT TERM HUP; read -r line; " .. shell.quote({ "rm", "-rf", "--", folder })
    scratch = { folder = folder, remover = assert(io.popen(remover, "w")) }
  end
  return scratch.folder .. "/" .. name
end

-- Returns the command's output, or nil and the first line of its complaint. The third result is its exit status.
function shell.run(words)
  local errors = shell.scratch("errors")
  local pipe = assert(io.popen(("exec %s </dev/null 2>%s"):format(shell.quote(words), shell.quote({ errors }))))
  local output = pipe:read("a")
  local succeeded, ending, status = pipe:close()
  if succeeded then return output, nil, 0 end
  return nil, files.read(errors):match("[^\n]+") or ("%s %d"):format(ending, status), status
end

-- As `run`, for a command that the benchmark cannot go on without.
function shell.must_run(words)
  local output, complaint = shell.run(words)
  return output or problem.raise("%s failed: %s", words[1], complaint)
end

function shell.has(program)
  return shell.run({ "sh", "-c", 'path=$(command -v -- "$1") && test -f "$path" -a -x "$path"', "sh", program }) ~= nil
end

function shell.need(program, package)
  if not shell.has(program) then problem.raise("%s is not installed (Debian's package: %s)", program, package) end
end

-- Returns the sorted names, without `.lua`, of the Lua files in a folder.
function shell.list_scripts(folder)
  local names = {}
  local found = shell.must_run({ "find", folder .. "/", "-maxdepth", "1", "-name", "*.lua", "-print0" })
  for name in found:gmatch("([^/\0]+)%.lua\0") do names[#names + 1] = name end
  table.sort(names)
  return names
end

return shell
