local ffi = require "ffi"
ffi.cdef [[
    typedef struct FILE FILE;
    FILE *fopen(const char *path, const char *mode);
    int fgetc(FILE *);
    int fclose(FILE *);
    char *strerror(int);
]]
ffi.metatype("FILE", { __index = { byte = ffi.C.fgetc }, __close = function(file) ffi.C.fclose(file) end })

local function first_byte(path)
    local opened = ffi.C.fopen(path, "r")
    if opened == nil then
        return ffi.string(ffi.C.strerror(ffi.errno()))
    end
    local file <close> = opened
    return file:byte()
end
print(first_byte "/dev/zero")
print(first_byte "/no/such/file")
