-- What a reader needs to know about where the figures come from.
local files = require "driver.files"
local shell = require "driver.shell"

local machine = {}

local function first_line(command) return (shell.run(command) or ""):match("[^\n]+") end

local function processor()
  local listed = files.exists("/proc/cpuinfo") and files.read("/proc/cpuinfo"):match("model name%s*: ([^\n]+)")
  return listed or first_line({ "sysctl", "-n", "machdep.cpu.brand_string" }) or first_line({ "uname", "-m" })
end

local function compiler(build)
  local path = build .. "/bench/compiler.txt"
  return files.exists(path) and files.read(path):match("[^\n]+")
end

function machine.describe(build)
  return {
    cpu = processor() or "unknown",
    system = first_line({ "uname", "-srm" }) or "unknown",
    compiler = compiler(build) or "unknown",
  }
end

function machine.version_of(command)
  -- Lua 5.1 prints its version to standard error.
  return first_line(shell.extend({ "sh", "-c", 'exec "$@" -v 2>&1', "sh" }, table.unpack(command))) or "unknown"
end

return machine
