// How each type is passed by value, and how to tell that to libffi. libffi knows only structs of naturally aligned
// members. On x86-64 System V a record is classified here and described by a stand-in that travels the same way, which
// covers unions and bit-fields too. On other targets only what libffi can lay out itself is passed.
#ifndef PERIGEE_FFI_PASSING_H
#define PERIGEE_FFI_PASSING_H

#include <ffi.h>

#include "vm/ffi/record.h"

// PERIGEE_FFI_PORTABLE is only for testing the code of the other targets.
#if defined(__x86_64__) && !defined(_WIN32) && !defined(__CYGWIN__) && !defined(PERIGEE_FFI_PORTABLE)
#define CPASSING_SYSTEM_V 1
#else
#define CPASSING_SYSTEM_V 0
#endif

// Bounds the C stack that one call takes.
enum { CPASSING_MAX_BYTES = 64 * 1024 };

// The register that an eight-byte word travels in on x86-64 System V.
typedef enum { CWORD_NONE, CWORD_INTEGER, CWORD_FLOATING } CWordClass;

struct CPassing {
    ffi_type *description; // NULL if libffi cannot pass the type correctly.
    CWordClass words[2];   // Both are CWORD_NONE if it does not travel in such registers.

    // For a record of at most two words, bit n says what may be in byte n.
    uint16_t integer_bytes;
    uint16_t floating_bytes;
    uint16_t extended_bytes; // `long double`
    bool is_irregular;       // It holds something that libffi cannot express, or on which compilers disagree.
};

CPassing cpassing_of(lua_State *L, const CType *type);

#endif
