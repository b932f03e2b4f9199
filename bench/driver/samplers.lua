-- Ways to take one sample. Each returns a number, or nil, a failure and its detail.
local files = require "driver.files"
local json = require "driver.json"
local sheet = require "driver.sheet"
local shell = require "driver.shell"

local samplers = {}

-- A probe exits with this status when it finds its own result wrong.
local WRONG_RESULT_STATUS = 3

local function unexpected(output, expected)
  local expected_lines = expected:gmatch("[^\n]*")
  for line in output:gmatch("[^\n]*") do
    local wanted = expected_lines() or ""
    if line ~= wanted then return ("printed '%s', not '%s'"):format(line:sub(1, 80), wanted:sub(1, 80)) end
  end
  return "printed too few or too many lines"
end

-- Milliseconds from start to exit, by hyperfine. For very short commands, `batch` runs make one sample.
function samplers.wall_time(command, expected, batch)
  local output_path, export_path = shell.scratch("output"), shell.scratch("hyperfine.json")
  local timed, complaint = shell.run({ "hyperfine", "--shell=none", "--style=none", "--runs", tostring(batch or 1),
    "--output", output_path, "--export-json", export_path, shell.quote(command) })
  if not timed then
    -- hyperfine hides what the command said, so ask the command itself.
    return nil, sheet.CANNOT_RUN, select(2, shell.run(command)) or complaint
  end
  local output = files.read(output_path)
  if output ~= expected then return nil, sheet.WRONG_RESULT, unexpected(output, expected) end
  return json.decode(files.read(export_path)).results[1].median * 1000
end

-- Peak resident mebibytes, by GNU time.
function samplers.peak_memory(command, expected)
  local path = shell.scratch("memory")
  local output, complaint = shell.run(shell.extend({ "env", "time", "-f", "%M", "-o", path }, table.unpack(command)))
  if not output then return nil, sheet.CANNOT_RUN, complaint end
  if output ~= expected then return nil, sheet.WRONG_RESULT, unexpected(output, expected) end
  return tonumber(files.read(path)) / 1024
end

-- The number printed by a program that times and checks itself.
function samplers.probe(command)
  local output, complaint, status = shell.run(command)
  if not output then return nil, status == WRONG_RESULT_STATUS and sheet.WRONG_RESULT or sheet.CANNOT_RUN, complaint end
  return tonumber(output), sheet.CANNOT_RUN, "printed no measurement"
end

return samplers
