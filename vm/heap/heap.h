// The heap of collected objects. Objects never move. Small ones are cells of size-class pages, which are swept when
// their class needs cells or when the collector gets to them; large ones come straight from the host's allocator.
#ifndef PERIGEE_HEAP_HEAP_H
#define PERIGEE_HEAP_HEAP_H

#include "vm/heap/memory.h"

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HEAP_POISONS
#endif
#elif defined(__SANITIZE_ADDRESS__)
#define HEAP_POISONS
#endif

#ifdef HEAP_POISONS
#include <sanitizer/asan_interface.h>
#define HEAP_POISON(address, bytes) ASAN_POISON_MEMORY_REGION(address, bytes)
#define HEAP_UNPOISON(address, bytes) ASAN_UNPOISON_MEMORY_REGION(address, bytes)
#else
#define HEAP_POISON(address, bytes) ((void)(address), (void)(bytes))
#define HEAP_UNPOISON(address, bytes) ((void)(address), (void)(bytes))
#endif

// An object is white, black, or gray if it is neither. The two whites take turns: after marking, the old white means
// dead and new objects get the other, so sweeping can be left for later.
enum {
    MARK_WHITE_EVEN = 1,
    MARK_WHITE_ODD = 2,
    MARK_WHITES = MARK_WHITE_EVEN | MARK_WHITE_ODD,
    MARK_BLACK = 4,
    MARK_COLORS = MARK_WHITES | MARK_BLACK,
    MARK_FINALIZER = 8, // its finalizer has yet to be called
    MARK_RELEASE = 16,  // it holds something that sweeping must release
    MARK_FREE = 32,     // a cell with no object
    MARK_WEAK = 64,     // a table in the list of weak ones that this cycle has reached
    MARK_AWAITED = 128  // an ephemeron's value waits for this key to be marked
};

// The last class is for threads alone. The C API gives a thread some bytes before its header, so each of those cells
// leaves its end to the thread in the next.
enum { HEAP_MAX_CELL = 512, HEAP_THREAD_CLASS = 33, HEAP_CLASS_COUNT };
enum { HEAP_THREAD_CELL = 1088, HEAP_BEFORE_THREAD = 16, HEAP_THREAD_BYTES = HEAP_THREAD_CELL - HEAP_BEFORE_THREAD };

typedef struct FreeCell {
    Object header;
    uint16_t remaining; // cells from this one to the end of its list
    struct FreeCell *next;
} FreeCell;

typedef struct Page Page;
typedef struct Segment Segment;
typedef struct LargeObject LargeObject;

// A page is young once it has been allocated from since it was swept. Only young pages hold young objects.
enum { PAGES_YOUNG, PAGES_AVAILABLE, PAGES_FULL, PAGE_LIST_COUNT };
enum { LARGE_YOUNG, LARGE_OLD, LARGE_LIST_COUNT };

typedef struct SizeClass {
    Page *swept[PAGE_LIST_COUNT], *unswept[PAGE_LIST_COUNT];
    size_t page_bytes;
    uint32_t handed_out; // cells in the free list when it was last filled
} SizeClass;

typedef struct Heap {
    FreeCell *free[HEAP_CLASS_COUNT];
    uint8_t white;    // the color of new objects
    bool keeps_black; // sweeping leaves survivors black, which makes them the old generation
    bool may_map;     // the allocator is the default one, so no host watches where pages come from
    int64_t debt;     // bytes allocated beyond what the collector has allowed
    size_t live;      // bytes in use, less the cells taken from the present free lists
    size_t taken;     // bytes held from the host's allocator, or as pages of segments
    size_t cap;       // the most that `taken` may reach
    lua_Alloc allocator;
    void *allocator_data;
    SizeClass classes[HEAP_CLASS_COUNT];
    LargeObject *large[LARGE_LIST_COUNT], *large_unswept[LARGE_LIST_COUNT];
    Page *spare_pages;
    size_t spare_bytes;
    Segment *segments; // those with a free page
    size_t lone_pages; // full-sized pages that belong to no segment
    unsigned sweep_class;
} Heap;

// Cells grow in steps of 8 bytes up to 128, of 16 up to 256, and of 32 up to HEAP_MAX_CELL.
static inline unsigned heap_class_of(size_t bytes) {
    if (bytes <= 128) {
        return (unsigned)((bytes + 7) / 8);
    }
    return (unsigned)(bytes <= 256 ? (bytes + 15) / 16 + 8 : (bytes + 31) / 32 + 16);
}

static inline size_t heap_cell_size(unsigned size_class) {
    if (size_class == HEAP_THREAD_CLASS) {
        return HEAP_THREAD_CELL;
    }
    if (size_class <= 16) {
        return (size_t)size_class * 8;
    }
    return size_class <= 24 ? (size_t)(size_class - 8) * 16 : (size_t)(size_class - 16) * 32;
}

// Tells whether `heap_take_cell` has a cell to give.
static inline bool heap_has_cell(const Heap *heap, unsigned size_class) {
#ifdef PERIGEE_STRESS
    (void)heap, (void)size_class;
    return false;
#else
    return heap->free[size_class] != NULL;
#endif
}

// Takes the first cell of a free list that is not empty.
static inline void *heap_take_cell(Heap *heap, unsigned size_class, Tag type) {
    FreeCell *cell = heap->free[size_class];
    HEAP_UNPOISON(cell, heap_cell_size(size_class));
    heap->free[size_class] = cell->next;
    cell->header = (Object){(uint8_t)type, heap->white};
    return cell;
}

// Returns a white object of at least 16 bytes with only its header set. An object whose size is a multiple of 16 is
// aligned to 16. Collects in an emergency, and raises a memory error.
void *heap_allocate_slowly(lua_State *L, size_t bytes, Tag type);

// The same, but returns null. Never collects or raises.
void *heap_try_allocate(Global *g, size_t bytes, Tag type);

// Returns a thread of HEAP_THREAD_BYTES with LUA_EXTRASPACE more before it, or null. Never collects or raises.
void *heap_try_allocate_thread(Global *g);

// Bytes in use, to the cell.
size_t heap_live_bytes(const Heap *heap);

// Makes every page unswept, or only those that can hold young objects.
void heap_begin_sweep(Heap *heap, bool young_only);

// Sweeps about `budget` cells. Returns true when nothing is left unswept.
bool heap_sweep(Global *g, size_t budget);

// Returns up to `most_pages` empty pages to the host. Returns true once at most `keep` bytes of them are left.
bool heap_trim(Global *g, size_t keep, size_t most_pages);

// Calls `visit` on every object that is not known to be dead.
typedef void (*HeapVisitor)(Global *g, Object *object);
void heap_visit(Global *g, HeapVisitor visit);

// Frees every object.
void heap_close(Global *g);

#endif
