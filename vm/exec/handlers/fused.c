#include "vm/exec/lower.h"

static const Handler handlers[KIND_COUNT] = {
#define X(name, ...) handler_##name,
    ALL_KINDS(X)
#undef X
};

Handler fused_handler(const Op *ip, size_t count) {
    (void)count;
    return handlers[ip->kind];
}
