-- Errors that the user can mend. They are reported as one line; any other error is a fault and keeps its traceback.
local problem = {}

local Problem = { __tostring = function(self) return self.message end }

function problem.raise(format, ...) error(setmetatable({ message = format:format(...) }, Problem)) end

-- A message handler for `xpcall`.
function problem.describe(raised)
  if getmetatable(raised) == Problem then return raised.message end
  return debug.traceback(tostring(raised), 2)
end

return problem
