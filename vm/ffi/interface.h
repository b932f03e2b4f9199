// The call interface of a function type: where each argument goes, worked out once for calls and callbacks alike.
#ifndef PERIGEE_FFI_INTERFACE_H
#define PERIGEE_FFI_INTERFACE_H

#include "vm/ffi/passing.h"

// The argument registers of x86-64 System V. They are numbered here with the integer ones first.
enum {
    CINTERFACE_INTEGER_REGISTERS = 6,
    CINTERFACE_FLOATING_REGISTERS = 8,
    CINTERFACE_REGISTERS = CINTERFACE_INTEGER_REGISTERS + CINTERFACE_FLOATING_REGISTERS,
};

typedef union {
    uint64_t bits;
    double number;
} CWord;

// It is returned in the first result register of each kind, so it can stand for any result that uses no others.
typedef struct {
    uint64_t integer;
    double floating;
} CMixedPair;

// Every argument has a slot of a multiple of this size in the buffer that libffi reads from.
enum { CINTERFACE_SLOT_SIZE = 16 };

typedef struct {
    CType *type;
    uint32_t offset;      // Of its slot.
    uint8_t word_count;   // How many registers it takes, or 0.
    uint8_t registers[2]; // For each word.
    bool is_split;        // libffi sees its two words as two arguments.
} CArgument;

struct CInterface {
    ffi_cif cif; // For a variadic function, of a call with no further arguments.
    CType *result;
    CWordClass result_words[2];
    int count;
    bool is_variadic;
    bool is_direct;   // Arguments and result all travel in registers that C code can reach without libffi.
    bool has_numbers; // Every argument is a Lua number or boolean, so pushing them cannot fail.
    uint8_t integer_registers;
    uint8_t floating_registers;
    uint32_t slots_size;
    CArgument arguments[];
};

// Raises an error if a call of this type cannot be made correctly.
CInterface *cinterface_prepare(lua_State *L, const CType *function);
// Returns the cif of a variadic call whose further arguments have the given types, and pushes a value that keeps it
// alive.
ffi_cif *cinterface_push_variadic(lua_State *L, const CInterface *interface, ffi_type *const *further, int count);

static inline bool cinterface_returns_mixed_pair(const CInterface *interface) {
    return interface->result_words[1] == CWORD_NONE || interface->result_words[0] != interface->result_words[1];
}

static inline CInterface *cinterface_of(lua_State *L, const CType *function) {
    CInterface *interface = function->signature->interface;
    return interface != NULL ? interface : cinterface_prepare(L, function);
}

#endif
