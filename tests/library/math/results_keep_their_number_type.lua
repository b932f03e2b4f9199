local check = dofile("../fixtures/check.lua")
local fails, joined = check.fails, check.joined

assert(joined(math.floor(-3.5), math.ceil(3.5), math.ceil(-0.5), math.floor(1e100)) == "-4,4,0,1e+100")
assert(math.type(math.floor(2.0 ^ 63)) == "float" and math.type(math.ceil(-2.0 ^ 63)) == "integer")
assert(joined(math.modf(-3.5)) == "-3,-0.5" and joined(math.modf(5)) == "5,0.0")
assert(joined(math.modf(math.huge)) == "inf,0.0" and math.abs(math.mininteger) == math.mininteger)
assert(joined(math.fmod(-7, 2), math.fmod(7, -2.0), math.fmod(math.mininteger, -1)) == "-1,1.0,0")
assert(joined(math.max(1, 1.0), math.min(1.0, 1), math.max(1, 3, 2), math.min(2, -1.5)) == "1,1.0,3,-1.5")
assert(joined(math.tointeger(3.0), math.tointeger(3.5), math.type(1), math.type("1")) == "3,nil,integer,nil")
assert(math.log(8, 2) == 3 and math.log(1000, 10) == 3 and math.ult(1, -1) and math.deg(math.pi) == 180)
assert(joined(math.pow(2, 3), math.ldexp(1, 4), math.log10(100), math.frexp(8)) == "8.0,16.0,2.0,0.5,4")
fails("(zero)", math.fmod, 1, 0)
fails("(value expected)", math.max)
