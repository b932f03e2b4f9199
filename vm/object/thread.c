#include "vm/object/thread.h"

enum { FIRST_STACK_SIZE = LUA_MINSTACK + 12, FIRST_FRAME_COUNT = 4 };

// A thread's first stacks are in its own cell.
typedef struct ThreadCell {
    lua_State thread;
    Frame frames[FIRST_FRAME_COUNT];
    Value stack[FIRST_STACK_SIZE + STACK_SPARE];
} ThreadCell;

static_assert(sizeof(ThreadCell) <= HEAP_THREAD_BYTES, "a thread fits its cell");

static size_t stack_bytes(size_t size) {
    return (size + STACK_SPARE) * sizeof(Value);
}

static size_t frame_capacity(const lua_State *L) {
    return (size_t)(L->last_frame - L->frames) + 1;
}

static void clear_slots(Value *stack, size_t from, size_t size) {
    for (size_t index = from; index < size + STACK_SPARE; index++) {
        stack[index] = (Value){.tag = TAG_NIL};
    }
}

lua_State *thread_try_new(Global *g) {
    ThreadCell *cell = heap_try_allocate_thread(g);
    if (cell == NULL) {
        return NULL;
    }
    lua_State *thread = &cell->thread;
    *thread = (lua_State){.header = thread->header,
                          .hooks_allowed = true,
                          .top = cell->stack + 1,
                          .frame = cell->frames,
                          .global = g,
                          .stack_limit = cell->stack + FIRST_STACK_SIZE,
                          .last_frame = cell->frames + FIRST_FRAME_COUNT - 1,
                          .to_close = cell->stack,
                          .stack = cell->stack,
                          .frames = cell->frames,
                          .next_thread = g->threads};
    thread->header.marks |= MARK_RELEASE;
    g->threads = thread;
    clear_slots(cell->stack, 0, FIRST_STACK_SIZE);
    cell->frames[0] = (Frame){.base = thread->top, .link.flags = FRAME_C, .limit = thread->top + LUA_MINSTACK};
    return thread;
}

static void free_stack(lua_State *thread, Value *stack, size_t size) {
    if (stack != ((ThreadCell *)thread)->stack) {
        memory_free(thread->global, stack, stack_bytes(size));
    } else {
        HEAP_POISON(stack, stack_bytes(size));
    }
}

static bool has_first_frames(const lua_State *thread) {
    return thread->frames == ((const ThreadCell *)thread)->frames;
}

void thread_release(Global *g, lua_State *thread) {
    free_stack(thread, thread->stack, thread_stack_size(thread));
    if (!has_first_frames(thread)) {
        memory_free(g, thread->frames, frame_capacity(thread) * sizeof(Frame));
    }
}

// The old stack stays allocated until every pointer into it has been turned into one into the new.
static void move_stack(lua_State *L, Value *stack, size_t size) {
    Value *const old = L->stack;
    const size_t old_size = thread_stack_size(L);
    memcpy(stack, old, stack_bytes(smaller_size(size, old_size)));
    clear_slots(stack, old_size + STACK_SPARE, size);
    for (Frame *frame = L->frames; frame <= L->frame; frame++) {
        frame->base = stack + (frame->base - old);
        if (!frame_is_lua(frame)) {
            frame->limit = stack + (frame->limit - old);
        }
    }
    for (Upvalue *upvalue = L->open_upvalues; upvalue != NULL; upvalue = upvalue->next_open) {
        upvalue->location = stack + (upvalue->location - old);
    }
    L->top = stack + (L->top - old);
    L->to_close = stack + (L->to_close - old);
    L->stack = stack;
    L->stack_limit = stack + size;
    free_stack(L, old, old_size);
}

bool thread_resize_stack(lua_State *L, size_t size) {
    Value *stack = memory_resize_or_null(L, NULL, 0, stack_bytes(size));
    if (stack != NULL) {
        move_stack(L, stack, size);
    }
    return stack != NULL;
}

static void adopt_frames(lua_State *L, Frame *frames, size_t depth, size_t capacity) {
    if (frames != NULL) {
        L->frames = frames;
        L->frame = frames + depth;
        L->last_frame = frames + capacity - 1;
    }
}

bool thread_grow_frames(lua_State *L) {
    const size_t depth = (size_t)(L->frame - L->frames);
    const size_t capacity = frame_capacity(L);
    const size_t bytes = capacity * sizeof(Frame);
    const bool is_first = has_first_frames(L);
    Frame *frames = memory_resize_or_null(L, is_first ? NULL : L->frames, is_first ? 0 : bytes, bytes * 2);
    if (is_first && frames != NULL) {
        memcpy(frames, L->frames, bytes);
        HEAP_POISON(L->frames, bytes);
    }
    adopt_frames(L, frames, depth, capacity * 2);
    return frames != NULL;
}

static size_t slots_in_use(const lua_State *L) {
    const Value *end = L->top;
    for (const Frame *frame = L->frames; frame <= L->frame; frame++) {
        end = frame_end(frame) > end ? frame_end(frame) : end;
    }
    return larger_size(stack_index(L, end), L->promised);
}

void thread_shrink(lua_State *L) {
    enum { SMALLEST_WORTH_SHRINKING = 256 };
    Global *g = L->global;
    const size_t size = thread_stack_size(L);
    if (size > SMALLEST_WORTH_SHRINKING && (size > STACK_MAX || (size_t)stack_index(L, L->top) * 4 < size)) {
        const size_t used = slots_in_use(L);
        const size_t wanted = smaller_size(used * 2 + FIRST_STACK_SIZE, STACK_MAX);
        Value *stack = used <= STACK_MAX && wanted < size ? memory_try_resize(g, NULL, 0, stack_bytes(wanted)) : NULL;
        if (stack != NULL) {
            move_stack(L, stack, wanted);
        }
    }
    const size_t depth = (size_t)(L->frame - L->frames);
    const size_t capacity = frame_capacity(L);
    if (capacity > SMALLEST_WORTH_SHRINKING / 4 && depth * 4 < capacity) {
        const size_t wanted = depth * 2 + FIRST_FRAME_COUNT;
        adopt_frames(L, memory_try_resize(g, L->frames, capacity * sizeof(Frame), wanted * sizeof(Frame)), depth,
                     wanted);
    }
}

void thread_abandon_frames(lua_State *L) {
    upvalues_close(L, L->stack);
    L->frame = L->frames;
    L->frame->link.flags = FRAME_C;
    L->to_close = L->stack;
    L->protection = (Protection){0};
    L->non_yieldable = L == L->global->main_thread;
    L->hooks_allowed = true;
    copy_value(L->stack + 1, L->top - 1);
    L->top = L->stack + 2;
}
