local object, call = ...
call(1, 2)
local first, second = call(object:method(...))
local list = { first, second, key = (call()), call() }
call(first .. second .. "!", #list)
return call(...)
