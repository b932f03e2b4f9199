-- Many compiled chunks.
-- stops: memory
local source, kept = ("x = x + 1 "):rep(1000), {}
while true do
    local chunk, problem = load(source)
    kept[#kept + 1] = chunk or error(problem, 0)
    pcall(chunk)
end
