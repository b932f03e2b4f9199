-- Recurses in the compiler.
-- stops: overflow
assert(load("return " .. ("("):rep(1 << 20)))
