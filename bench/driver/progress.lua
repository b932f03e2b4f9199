-- Shows progress on standard error: one changing line on a terminal, and a line for each tenth in a log.
local text = require "driver.text"

local progress = {}

local Meter = {}
Meter.__index = Meter

function progress.start(title, total)
  return setmetatable({ title = title, total = total, done = 0, on_terminal = os.execute("test -t 2") }, Meter)
end

function Meter:begin_step(name)
  local percent = 100 * self.done // self.total
  if self.on_terminal then
    io.stderr:write(("\r\27[K%s %3d%%  %s"):format(self.title, percent, text.printable(name:sub(1, 50))))
  elseif percent // 10 ~= self.tenth then
    self.tenth = percent // 10
    io.stderr:write(("%s %3d%%\n"):format(self.title, percent))
  end
  self.done = self.done + 1
end

function Meter:__close()
  if self.on_terminal then io.stderr:write("\r\27[K") end
end

return progress
