// The state: what all its threads share, and what each has of its own. States share nothing with each other.
#ifndef PERIGEE_OBJECT_STATE_H
#define PERIGEE_OBJECT_STATE_H

#include <signal.h>
#include <stdatomic.h>

#include "perigee.h"

#include "vm/heap/heap.h"
#include "vm/object/event.h"
#include "vm/object/proto.h"
#include "vm/object/string.h"

// How the caller goes on when a frame returns. This is all that an interrupted instruction needs to be finished, so
// every metamethod can yield.
typedef enum {
    FINISH_STORE,   // put one result in the instruction's register a
    FINISH_RESULTS, // put `wanted` results where the function was
    FINISH_DISCARD, // go on to the next instruction
    FINISH_JUMP_IF, // take the instruction's jump if the result is true
    FINISH_JUMP_IF_NOT,
    FINISH_CONCAT,    // go on concatenating
    FINISH_REPEAT,    // run the instruction again: it has more to close
    FINISH_PROTECTED, // return from the `pcall` beneath
    FINISH_UNWIND,    // go on closing variables for the error that the frame beneath has caught
    FINISH_LEAVE_C,   // go on closing the slots of the C function beneath, which has returned
    FINISH_EXIT       // as FINISH_RESULTS, then leave the interpreter
} Finish;

enum {
    FRAME_C = 1,
    FRAME_TAIL_CALLED = 2,
    FRAME_PROTECTED = 4, // errors above it unwind to it with no help from the C stack
    FRAME_IN_HOOK = 8,
    FRAME_IN_FINALIZER = 16, // it is waiting for a finalizer
    FRAME_HOOKED = 32,       // the hooks of the instruction that it was suspended at have already run
    FRAME_TRANSFER = 64      // a call or return hook is looking at it
};

// What a call writes in one store.
typedef struct FrameLink {
    uint8_t finish;
    uint8_t flags;
    int16_t wanted; // results, or LUA_MULTRET
    uint32_t shift; // a vararg function runs this many slots above where it was called, with its varargs in between
} FrameLink;

// What a protected call sets, and restores when it ends.
typedef struct Protection {
    uint32_t message_handler; // a stack index, or 0
    uint32_t depth;           // of protected frames
} Protection;

typedef struct Frame {
    Value *base; // the first argument; the function is just below
    FrameLink link;
    union {
        Op *ip;       // Lua: the running instruction, saved whenever other code may look
        Value *limit; // C: the end of the stack space that it was promised
    };
    // Lua: the operands left to concatenate.
    // Protected: the stack index of the function called.
    // C, once it has returned: how many results it has.
    uint32_t pending;
    int status;       // protected: the error being unwound
    Protection outer; // protected: what to restore
    lua_KFunction continuation;
    lua_KContext context;
} Frame;

// Every slot of a stack is nil or holds a live object, even above `top`: the collector clears what it does not mark.
struct lua_State {
    Object header;
    uint8_t status;
    bool hooks_allowed;
    volatile sig_atomic_t hook_mask;
    Value *top; // while a Lua function runs, valid only after an open list or once a slow path has set it
    Frame *frame;
    Global *global;
    Value *stack_limit; // STACK_SPARE more slots follow
    Frame *last_frame;
    Upvalue *open_upvalues; // from the top of the stack down
    Value *to_close;        // the last to-be-closed variable, or `stack`; its `link` is the index of the one before
    Value *stack;
    Frame *frames;
    Value *pushed_callee; // a call that one handler leaves for the next to make
    FrameLink pushed_link;
    Protection protection;
    uint32_t promised;      // the end of the stack space that C code has asked for above a Lua frame
    uint32_t non_yieldable; // calls in progress that have no continuation
    lua_State *resumer;     // the thread that waits for this one inside the interpreter
    struct Catcher *driver; // the catcher under which it was resumed
    lua_State *sliced;      // when its slice ended: the thread that was running, itself or one that it resumed
    lua_State *next_thread;
    volatile lua_Hook hook;
    int hook_period, hook_countdown;
    uint32_t traced_position; // the last instruction that the line hook saw
    int yield_count;
    uint16_t transfer_first, transfer_count;
};

typedef enum { PHASE_PAUSE, PHASE_WHITEN, PHASE_MARK, PHASE_SWEEP, PHASE_TRIM } CollectorPhase;

typedef struct Collector {
    CollectorPhase phase;
    uint64_t cycle; // counts the times that objects have been found dead
    bool generational;
    bool minor;      // this cycle takes black objects for live
    bool stopped;    // by the user
    bool atomic;     // the program does not run again before marking ends
    bool emergency;  // nothing may move
    bool full;       // the whole cycle runs at once
    bool overflowed; // some gray object is not in `gray`
    bool revived;    // this cycle kept dead objects for their finalizers
    uint32_t holds;  // reasons not to collect at all
    uint32_t finalizing;
    uint32_t minors_in_a_row;
    ObjectList gray;
    ObjectList large;   // gray tables that wait their turn to be traversed in slices
    ObjectList weak;    // weak tables that have been reached
    ObjectList emptied; // dictionaries with a removed key that was not yet marked
    Table *sliced;      // the table being traversed in slices
    size_t slice_field, slice_item;
    struct Awaited *awaited;
    ObjectList finalizable; // in the order they were marked
    ObjectList unreachable; // from `next_unreachable` on, those whose finalizer is due; has room for all the others
    size_t next_unreachable;
    size_t old_finalizable; // the first so many are old
    size_t live_after_cycle, live_after_major;
    size_t weak_losses;  // fields that this cycle has cleared
    size_t weak_vacancy; // bytes of weak dictionaries that only those needed
    size_t stress_skips;
    const char *fault; // what the validator found
    size_t allowance;  // bytes to allocate between this cycle and the next
    size_t deferred;   // the part of that which is given out a step at a time, so that finalizers get their turns
    int pause, step_multiplier, step_size, minor_multiplier, major_multiplier;
} Collector;

// The shapes that tables can reach, by parent and last key.
typedef struct ShapeSet {
    Shape **chains;
    uint32_t mask, count;
    uint32_t computed_allowance; // new shapes that keys computed at run time may still make
    Shape *empty;
    Shape *dictionary; // of every dictionary that no site has cached
} ShapeSet;

// Where an `__index` chain has a key. It is good until the epoch changes.
typedef struct Inherited {
    const Table *metatable;
    String *key;
    uint64_t epoch;
    const Value *slot;
} Inherited;

enum { INHERITED_CACHE_SIZE = 512, BUILTIN_CAPACITY = 64, RECENT_NAME_COUNT = 128, CALL_HINT_COUNT = 512 };

typedef struct Limits {
    int64_t granted;     // the fuel as it was last filled
    uint64_t steps;      // taken before that
    uint64_t step_limit; // a value of `steps`, or 0
    uint64_t slice, slice_end;
    uint64_t deadline; // nanoseconds of the monotonic clock, or 0
    atomic_bool interrupted;
    perigee_Stop stop;
    String *stop_message, *stop_trace;
    lua_CFunction describe_stop; // returns its argument with a traceback
    lua_State *sliced_thread;    // the thread of the host's outermost resume
} Limits;

struct Global {
    int64_t fuel;   // steps until the next poll, which is due when this is negative
    uint64_t epoch; // changes when any cached `__index` chain may have
    Heap heap;
    struct Catcher *catcher;
    uint32_t c_depth;      // nested entries into the interpreter
    uint32_t resume_depth; // nested coroutines
    uint64_t seeds[3];
    StringSet strings;
    ShapeSet shapes;
    Value registry;
    lua_State *main_thread;
    lua_State *threads;
    Table *type_metatables[LUA_NUMTYPES];
    perigee_Rules rules;
    bool text_only;
    bool closing;
    String *memory_message;
    String *event_keys[EVENT_COUNT];
    lua_CFunction panic;
    lua_WarnFunction warn;
    void *warn_data;
    Collector collector;
    Limits limits;
    struct Profile *profile;
    struct {
        lua_State *thread;
        Op *ip;
        Value *base;
        bool (*handler)(lua_State *L, Op *ip, Value *base);
    } next; // where the interpreter goes on after it has returned to C
    lua_CFunction builtins[BUILTIN_CAPACITY];
    String *type_names[LUA_NUMTYPES];
    String *recent_names[RECENT_NAME_COUNT]; // short strings by the address of the C text that they were made from
    String *characters[UINT8_MAX + 1];       // one-byte strings, made on demand
    Op *call_hints[CALL_HINT_COUNT];         // by the address of a calling op, where it last went; only ever compared
    Inherited inherited[INHERITED_CACHE_SIZE];
};

// Returns a white object with only its header set. See `heap_allocate_slowly`.
static inline void *heap_allocate(lua_State *L, size_t bytes, Tag type) {
    Heap *heap = &L->global->heap;
    if (LIKELY(bytes <= HEAP_MAX_CELL && heap_has_cell(heap, heap_class_of(bytes)))) {
        return heap_take_cell(heap, heap_class_of(bytes), type);
    }
    return heap_allocate_slowly(L, bytes, type);
}

// Counts work that cannot stop where it is. The next poll sees it.
static inline void charge_steps(Global *g, size_t steps) {
    g->fuel -= (int64_t)smaller_size(steps, INT32_MAX);
}

#endif
