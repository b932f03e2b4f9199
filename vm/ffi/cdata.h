// cdata: the userdata that stand for pointers, arrays, records and functions. Numbers are plain Lua numbers instead,
// except for a `long double` made by `ffi.new`, which a variadic call has to tell from a `double`.
//
// A pointer is its `address`. Anything else is *at* its `address`, which is either just after the header or, for a
// reference, inside something else. Indexing therefore treats them all alike.
#ifndef PERIGEE_FFI_CDATA_H
#define PERIGEE_FFI_CDATA_H

#include "vm/ffi/type.h"

typedef enum {
    CFINALIZER_NONE,
    CFINALIZER_METATYPE, // The `__gc` of its type.
    CFINALIZER_OWN,      // In CTABLE_FINALIZERS.
} CFinalizer;

typedef struct {
    uint32_t seal;
    bool is_reference;
    uint8_t finalizer; // A CFinalizer.
    CType *type;
    unsigned char *address;
    // The elements of an array, or of the flexible member of a record. It is CTYPE_UNKNOWN for a pointer, and for a
    // record reached through one, which may have been allocated with room to spare.
    size_t length;
} CData;

// A ctype object has the same header, with a different seal and only `type` set.
typedef enum { CSEAL_DATA, CSEAL_TYPE } CSeal;

// Its address is the key that marks our metatables, and goes into every seal.
extern const char cdata_mark;

static inline uint32_t cdata_seal(const CData *cdata, CSeal seal) {
    return (uint32_t)((uintptr_t)cdata ^ (uintptr_t)&cdata_mark) ^ (seal == CSEAL_DATA ? 0xCDA7A5EAU : 0xC7F9E5EAU);
}

// Returns the value at `index` if it is sealed. That is proof enough for a metamethod's own operand.
static inline CData *cdata_to_sealed(lua_State *L, int index, CSeal seal) {
    CData *cdata = lua_touserdata(L, index);
    return cdata != NULL && lua_rawlen(L, index) >= sizeof *cdata && cdata->seal == cdata_seal(cdata, seal) ? cdata
                                                                                                            : NULL;
}

_Noreturn void cdata_self_error(lua_State *L, CSeal seal);

// Returns the first argument of a metamethod.
static inline CData *cdata_self(lua_State *L, CSeal seal) {
    CData *cdata = cdata_to_sealed(L, 1, seal);
    if (cdata == NULL) {
        cdata_self_error(L, seal);
    }
    return cdata;
}

// Returns the cdata at `index`, or NULL for any other value.
CData *cdata_test(lua_State *L, int index);
// Returns the type of the cdata or ctype object at `index`, or NULL for any other value.
CType *cdata_to_type(lua_State *L, int index);

// Pushes a zeroed object of `size` bytes, without a finalizer.
CData *cdata_new(lua_State *L, CType *type, size_t size, size_t length);
// Pushes a pointer, or a function if `type` is one.
void cdata_push_pointer(lua_State *L, CType *type, void *address);
// Pushes a reference that keeps the value at `owner` alive. `owner` is an absolute index, or 0 for none.
void cdata_push_reference(lua_State *L, CType *type, void *address, size_t length, int owner);
// Pushes the one ctype object of `type`.
void cdata_push_type(lua_State *L, CType *type);

// Gives the new object on top of the stack the `__gc` of its type, if there is one.
void cdata_adopt_finalizer(lua_State *L, CData *cdata);
// Pops a finalizer, or nil for none, and gives it to the cdata at the absolute `index`.
void cdata_set_finalizer(lua_State *L, int index, CData *cdata);
// The `__gc` of every cdata that has one.
int cdata_finalize(lua_State *L);

// Returns the size of the object as `ffi.sizeof` gives it, or CTYPE_UNKNOWN.
size_t cdata_size(const CData *cdata);
// Returns what the cdata points at once it has decayed to a pointer.
CType *cdata_pointee(const CData *cdata);
// Pushes and returns what an error message calls the type of any value.
const char *cdata_push_type_name(lua_State *L, int index);

// Scripts may compute any address, so this must not be pointer arithmetic, which is undefined outside an object.
static inline unsigned char *cdata_offset(const void *address, uint64_t bytes) {
    return (unsigned char *)((uintptr_t)address + (uintptr_t)bytes);
}

#endif
