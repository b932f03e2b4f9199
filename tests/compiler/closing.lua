local keep = ...
for index = 1, 3 do
    keep(function()
        return function()
            return index, keep
        end
    end)
end
do
    local resource <close> = keep()
    if resource then
        return keep(resource)
    end
end
