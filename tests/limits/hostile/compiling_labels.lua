-- Gives the compiler many labels to search.
-- stops: steps time
local labels = {}
for index = 1, 30000 do labels[index] = ("::l%d:: f()"):format(index) end
local source = table.concat(labels)
while true do load(source) end
