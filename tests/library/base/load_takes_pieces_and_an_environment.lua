assert(load(("return x + 1"):gmatch("."), "=pieces", "t", { x = 1 })() == 2)
assert(load("return _ENV", "=empty", "t", nil)() == nil and load("return _ENV")() == _G)
assert(select(2, load(function() return {} end)):find("reader function must return a string"))
assert(select(2, load("return", "=text", "b")) == "attempt to load a text chunk (mode is 'b')")
