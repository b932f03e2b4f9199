-- Moves nothing, a very long way.
-- stops: steps time
table.move({}, 1, 1 << 62, 2)
print("escaped")
