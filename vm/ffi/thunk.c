#define _DEFAULT_SOURCE // For MAP_ANONYMOUS.

#include "vm/ffi/thunk.h"

#include <string.h>
#include <sys/mman.h>

#if CPASSING_SYSTEM_V && defined(__LP64__) && defined(MAP_ANONYMOUS)

enum { PAGE_BYTES = 4096, THUNK_BYTES = 32, THUNK_COUNT = PAGE_BYTES / THUNK_BYTES };

struct CThunkBlock {
    unsigned char code[THUNK_COUNT][THUNK_BYTES];
    struct {
        void *data;
        CThunkHandler handler;
    } slots[THUNK_COUNT];
    size_t used;
    CThunkBlock *next;
};

// Completes the instruction that ends at `end` with the distance from there to `target`.
static void set_operand(unsigned char *end, const void *target) {
    int32_t distance = (int32_t)((uintptr_t)target - (uintptr_t)end);
    memcpy(end - sizeof distance, &distance, sizeof distance);
}

static void write_thunk(CThunkBlock *block, size_t index) {
    enum { PUSH_END = 10, CALL_END = 16, BREAKPOINT = 0xCC };
    // The push also brings the stack to the 16-byte alignment that a call needs.
    static const unsigned char instructions[] = {
        0xF3, 0x0F, 0x1E, 0xFA,       // endbr64
        0xFF, 0x35, 0,    0,    0, 0, // push data(%rip)
        0xFF, 0x15, 0,    0,    0, 0, // call *handler(%rip)
        0x59,                         // pop %rcx
        0xC3,                         // ret
    };
    unsigned char *code = block->code[index];
    memset(code, BREAKPOINT, THUNK_BYTES);
    memcpy(code, instructions, sizeof instructions);
    set_operand(code + PUSH_END, &block->slots[index].data);
    set_operand(code + CALL_END, &block->slots[index].handler);
}

static CThunkBlock *new_block(void) {
    CThunkBlock *block = mmap(NULL, sizeof *block, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) {
        return NULL;
    }
    for (size_t i = 0; i < THUNK_COUNT; i++) {
        write_thunk(block, i);
    }
    if (mprotect(block, sizeof block->code, PROT_READ | PROT_EXEC) != 0) {
        munmap(block, sizeof *block);
        return NULL;
    }
    return block;
}

void *cthunk_new(CState *state, CThunkHandler handler, void *data) {
    CThunkBlock *block = state->thunks;
    if (block == NULL || block->used == THUNK_COUNT) {
        block = new_block();
        if (block == NULL) {
            return NULL;
        }
        block->next = state->thunks;
        state->thunks = block;
    }
    block->slots[block->used].data = data;
    block->slots[block->used].handler = handler;
    return block->code[block->used++];
}

void cthunk_free_all(CState *state) {
    while (state->thunks != NULL) {
        CThunkBlock *block = state->thunks;
        state->thunks = block->next;
        munmap(block, sizeof *block);
    }
}

#else

void *cthunk_new(CState *state, CThunkHandler handler, void *data) {
    (void)state;
    (void)handler;
    (void)data;
    return NULL;
}

void cthunk_free_all(CState *state) {
    (void)state;
}

#endif
