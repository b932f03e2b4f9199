-- Long results, and countless repeats of nothing.
-- stops: steps time
while true do
    pcall(string.rep, "", math.maxinteger)
    local _long = ("x"):rep(1 << 22, "y")
end
