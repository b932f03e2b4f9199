local total, list = ...
for index = 1, 10, 2 do
    total = total + index
end
for key, value in next, list do
    if key then
        break
    end
    total = total + value
end
while total > 0 do
    total = total - 1
end
repeat
    local done = list()
until done
