local a, b, c = ...
local either = a or b
local both = a and b and c
local less = a < b
if not a and (b or c) then
    either = not both
elseif a == b then
    either = less
end
return either
