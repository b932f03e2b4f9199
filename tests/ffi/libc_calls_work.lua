local ffi = require "ffi"
local support = dofile "fixtures/support.lua"
local equal, fails = support.equal, support.fails

ffi.cdef [[
    typedef struct { int quot, rem; } div_t;
    typedef struct { long long quot, rem; } lldiv_t;
    typedef struct FILE FILE;
    div_t div(int, int);
    lldiv_t lldiv(long long, long long);
    void qsort(void *base, size_t count, size_t size, int (*compare)(const void *, const void *));
    size_t strlen(const char *);
    long strtol(const char *restrict, char **restrict, int);
    char *strchr(const char *, int);
    void *malloc(size_t);
    void free(void *);
    int fputs(const char *, FILE *);
    double hypot(double, double);
    float fabsf(float);
]]
local C = ffi.C

local result = C.div(-17, 5)
equal(result.quot, -3)
equal(result.rem, -2)
equal(C.lldiv(math.maxinteger, 10).quot, math.maxinteger // 10)
equal(C.strlen "perigee", 7)
equal(C.hypot(3, 4), 5.0)
equal(ffi.load("m").fabsf(-2.5), 2.5)
equal(select("#", C.free(C.malloc(1))), 0)

local numbers = ffi.new("int[6]", 5, -1, 9, 3, 0, 7)
C.qsort(numbers, 6, ffi.sizeof "int", function(left, right)
    return ffi.cast("const int *", left)[0] - ffi.cast("const int *", right)[0]
end)
for i, expected in ipairs { -1, 0, 3, 5, 7, 9 } do
    equal(numbers[i - 1], expected)
end

local text, rest = "123abc", ffi.new "char *[1]"
equal(C.strtol(text, rest, 10), 123)
equal(ffi.string(rest[0]), "abc")
equal(C.strchr(text, ("b"):byte()) - ffi.cast("const char *", text), 4)

local file = assert(io.tmpfile())
assert(C.fputs("from C", file) >= 0)
file:seek "set"
equal(file:read "a", "from C")
file:close()
fails("closed file", C.fputs, "late", file)
