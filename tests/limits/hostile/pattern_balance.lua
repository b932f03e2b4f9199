-- A quadratic search for a balanced pair.
-- stops: steps time
string.gsub(("("):rep(1 << 21), "%b()", "")
print("escaped")
