// Full userdata: a header, the user values, then the host's bytes, aligned as malloc would align them.
#ifndef PERIGEE_OBJECT_USERDATA_H
#define PERIGEE_OBJECT_USERDATA_H

#include "vm/object/value.h"

struct Userdata {
    Object header;
    uint16_t value_count;
    size_t size;
    Table *metatable;
    _Alignas(16) Value values[];
};

static inline void *userdata_bytes(Userdata *userdata) {
    return userdata->values + userdata->value_count;
}

#endif
