#include "vm/heap/heap.h"

#include "vm/heap/collector.h"
#include "vm/heap/segment.h"
#include "vm/object/raise.h"
#include "vm/object/shape.h"
#include "vm/object/table.h"
#include "vm/object/thread.h"

// A class starts with small pages so that a new state is small.
enum { FIRST_PAGE_BYTES = 1024, PAGES_SWEPT_FOR_A_CELL = 8, LARGE_SWEEP_COST = 16 };

struct Page {
    Page *next;
    FreeCell *free;
    Segment *segment;
    uint16_t bytes, cell_size, cell_count;
    uint16_t start; // of the first cell
};

struct LargeObject {
    LargeObject *next;
    size_t bytes;
};

static_assert(sizeof(Page) % 16 == 0 && sizeof(LargeObject) % 16 == 0, "objects keep the allocator's alignment");
static_assert(LUA_EXTRASPACE <= HEAP_BEFORE_THREAD, "a thread's extra space fits before it");

static FreeCell *cell_at(Page *page, size_t index) {
    return (FreeCell *)((char *)page + page->start + index * page->cell_size);
}

static Object *large_object(LargeObject *large) {
    return (Object *)(large + 1);
}

static void push_page(Page **list, Page *page) {
    page->next = *list;
    *list = page;
}

static Page *pop_page(Page **list) {
    Page *page = *list;
    *list = page->next;
    return page;
}

// The header stays readable, as sweeping needs it.
static inline void link_free_cell(FreeCell *cell, FreeCell *next, uint32_t remaining, size_t cell_size) {
    HEAP_UNPOISON(cell, sizeof *cell);
    cell->header.marks = MARK_FREE;
    cell->remaining = (uint16_t)remaining;
    cell->next = next;
    HEAP_POISON(&cell->next, smaller_size(cell_size, HEAP_THREAD_BYTES) - offsetof(FreeCell, next));
}

static NO_INLINE void release(Global *g, Object *object) {
    switch ((Tag)object->type) {
    case TAG_SHORT_STRING:
        string_set_remove(g, (String *)object);
        break;
    case TAG_TABLE:
        table_release(g, (Table *)object);
        break;
    case TAG_PROTO:
        proto_release(g, (Proto *)object);
        break;
    case TAG_SHAPE:
        shape_release(g, (Shape *)object);
        break;
    default:
        INVARIANT(object->type == TAG_THREAD);
        thread_release(g, (lua_State *)object);
        break;
    }
}

// Rebuilds the page's free list in address order, and returns its length.
static uint32_t sweep_page(Global *g, Page *page) {
    Heap *heap = &g->heap;
    const unsigned gone = (heap->white ^ MARK_WHITES) | MARK_FREE;
    const unsigned kept_marks = heap->keeps_black ? UINT8_MAX : UINT8_MAX ^ MARK_COLORS;
    const unsigned new_color = heap->keeps_black ? 0 : heap->white;
    const size_t cell_size = page->cell_size;
    FreeCell *const first = cell_at(page, 0);
    FreeCell *list = NULL;
    uint32_t free_count = 0;
    size_t free_before = 0;
    for (FreeCell *cell = cell_at(page, page->cell_count); cell != first;) {
        cell = (FreeCell *)((char *)cell - cell_size);
        const unsigned marks = cell->header.marks;
        if ((marks & gone) == 0) {
            cell->header.marks = (uint8_t)((marks & kept_marks) | new_color);
            continue;
        }
        if (UNLIKELY(marks & MARK_RELEASE)) {
            release(g, &cell->header);
        }
        free_before += marks & MARK_FREE;
        link_free_cell(cell, list, ++free_count, cell_size);
        list = cell;
    }
    heap->live -= (free_count - free_before / MARK_FREE) * cell_size;
    page->free = list;
    return free_count;
}

static void retire_page(Global *g, SizeClass *size_class, Page *page) {
    Heap *heap = &g->heap;
    size_class->page_bytes -= page->bytes;
    if (page->bytes == FULL_PAGE_BYTES) {
        push_page(&heap->spare_pages, page);
        heap->spare_bytes += FULL_PAGE_BYTES;
        return;
    }
    HEAP_UNPOISON(page, page->bytes);
    memory_give_back(g, page, page->bytes);
}

static Page *take_page(Global *g, size_t bytes) {
    Heap *heap = &g->heap;
    if (bytes == FULL_PAGE_BYTES && heap->spare_pages != NULL) {
        heap->spare_bytes -= bytes;
        return pop_page(&heap->spare_pages);
    }
    Segment *segment = NULL;
    Page *page = bytes == FULL_PAGE_BYTES ? segment_take_page(g, &segment) : memory_take(g, NULL, 0, bytes);
    if (page != NULL) {
        *page = (Page){.segment = segment, .bytes = (uint16_t)bytes};
    }
    return page;
}

static Page *new_page(Global *g, unsigned class_index) {
    SizeClass *size_class = &g->heap.classes[class_index];
    const size_t cell_size = heap_cell_size(class_index);
    const size_t start = sizeof(Page) + (class_index == HEAP_THREAD_CLASS ? HEAP_BEFORE_THREAD : 0);
    size_t bytes = FIRST_PAGE_BYTES;
    while (bytes < start + cell_size || (bytes < FULL_PAGE_BYTES && bytes < size_class->page_bytes / 4)) {
        bytes *= 2;
    }
    Page *page = take_page(g, bytes);
    if (page == NULL) {
        return NULL;
    }
    size_class->page_bytes += bytes;
    if (page->cell_size == cell_size) {
        return page; // a spare page of this class still has its free list
    }
    HEAP_UNPOISON(page, bytes);
    const uint32_t count = (uint32_t)((bytes - start) / cell_size);
    page->cell_size = (uint16_t)cell_size;
    page->cell_count = (uint16_t)count;
    page->start = (uint16_t)start;
    FreeCell *list = NULL;
    for (uint32_t remaining = 1; remaining <= count; remaining++) {
        FreeCell *cell = cell_at(page, count - remaining);
        link_free_cell(cell, list, remaining, cell_size);
        list = cell;
    }
    page->free = list;
    return page;
}

static Page *next_unswept(SizeClass *size_class) {
    for (size_t list = 0; list < PAGE_LIST_COUNT; list++) {
        if (size_class->unswept[list] != NULL) {
            return pop_page(&size_class->unswept[list]);
        }
    }
    return NULL;
}

static Page *page_with_free_cells(Global *g, unsigned class_index) {
    SizeClass *size_class = &g->heap.classes[class_index];
    if (size_class->swept[PAGES_AVAILABLE] != NULL) {
        return pop_page(&size_class->swept[PAGES_AVAILABLE]);
    }
    Page *page = NULL;
    for (int tried = 0; tried < PAGES_SWEPT_FOR_A_CELL && (page = next_unswept(size_class)) != NULL; tried++) {
        if (sweep_page(g, page) > 0) {
            return page;
        }
        push_page(&size_class->swept[PAGES_FULL], page);
    }
    return new_page(g, class_index);
}

static size_t bytes_taken_from_list(const Heap *heap, unsigned class_index) {
    const FreeCell *next = heap->free[class_index];
    const uint32_t left = next != NULL ? next->remaining : 0;
    return (heap->classes[class_index].handed_out - left) * heap_cell_size(class_index);
}

// Cells are counted a list at a time, once they have been used, which keeps counting out of the fast path.
static void settle_free_list(Heap *heap, unsigned class_index) {
    const size_t bytes = bytes_taken_from_list(heap, class_index);
    heap->live += bytes;
    heap->debt += (int64_t)bytes;
    heap->free[class_index] = NULL;
    heap->classes[class_index].handed_out = 0;
}

static bool refill(Global *g, unsigned class_index) {
    Heap *heap = &g->heap;
    settle_free_list(heap, class_index);
    Page *page = page_with_free_cells(g, class_index);
    if (page == NULL) {
        return false;
    }
    INVARIANT(page->free != NULL);
    heap->free[class_index] = page->free;
    heap->classes[class_index].handed_out = page->free->remaining;
    push_page(&heap->classes[class_index].swept[PAGES_YOUNG], page);
    return true;
}

static void *try_allocate_large(Global *g, size_t bytes, Tag type) {
    if (bytes > SIZE_MAX / 2) {
        return NULL;
    }
    bytes += sizeof(LargeObject);
    LargeObject *large = memory_try_resize(g, NULL, 0, bytes);
    if (large == NULL) {
        return NULL;
    }
    large->bytes = bytes;
    large->next = g->heap.large[LARGE_YOUNG];
    g->heap.large[LARGE_YOUNG] = large;
    *large_object(large) = (Object){(uint8_t)type, g->heap.white};
    return large_object(large);
}

static void *try_allocate_cell(Global *g, unsigned class_index, Tag type) {
    if (g->heap.free[class_index] == NULL && !refill(g, class_index)) {
        return NULL;
    }
    return heap_take_cell(&g->heap, class_index, type);
}

void *heap_try_allocate_thread(Global *g) {
    return try_allocate_cell(g, HEAP_THREAD_CLASS, TAG_THREAD);
}

void *heap_try_allocate(Global *g, size_t bytes, Tag type) {
    return bytes > HEAP_MAX_CELL ? try_allocate_large(g, bytes, type)
                                 : try_allocate_cell(g, heap_class_of(bytes), type);
}

void *heap_allocate_slowly(lua_State *L, size_t bytes, Tag type) {
    collector_stress(L);
    void *object = heap_try_allocate(L->global, bytes, type);
    if (object == NULL && collector_emergency(L)) {
        object = heap_try_allocate(L->global, bytes, type);
    }
    if (object == NULL) {
        raise_memory_error(L);
    }
    return object;
}

size_t heap_live_bytes(const Heap *heap) {
    size_t bytes = heap->live;
    for (unsigned index = 0; index < HEAP_CLASS_COUNT; index++) {
        bytes += bytes_taken_from_list(heap, index);
    }
    return bytes;
}

// The lists are set aside whole: joining them would be a pause as long as the heap is large.
void heap_begin_sweep(Heap *heap, bool young_only) {
    for (unsigned index = 0; index < HEAP_CLASS_COUNT; index++) {
        SizeClass *size_class = &heap->classes[index];
        settle_free_list(heap, index);
        for (size_t list = 0; list < (young_only ? PAGES_YOUNG + 1 : PAGE_LIST_COUNT); list++) {
            INVARIANT(size_class->unswept[list] == NULL);
            size_class->unswept[list] = size_class->swept[list];
            size_class->swept[list] = NULL;
        }
    }
    for (size_t list = 0; list < (young_only ? LARGE_YOUNG + 1 : LARGE_LIST_COUNT); list++) {
        heap->large_unswept[list] = heap->large[list];
        heap->large[list] = NULL;
    }
    heap->sweep_class = 0;
}

// Returns the cost, in cells.
static size_t sweep_large(Global *g, LargeObject *large) {
    Heap *heap = &g->heap;
    Object *object = large_object(large);
    if (object->marks & (heap->white ^ MARK_WHITES)) {
        const size_t bytes = large->bytes;
        if (object->marks & MARK_RELEASE) {
            release(g, object);
        }
        memory_free(g, large, bytes);
        return LARGE_SWEEP_COST + bytes / 1024;
    }
    if (!heap->keeps_black) {
        object->marks = (uint8_t)((object->marks & ~MARK_COLORS) | heap->white);
    }
    large->next = heap->large[LARGE_OLD];
    heap->large[LARGE_OLD] = large;
    return LARGE_SWEEP_COST;
}

bool heap_sweep(Global *g, size_t budget) {
    Heap *heap = &g->heap;
    size_t spent = 0;
    for (size_t list = 0; list < LARGE_LIST_COUNT; list++) {
        while (heap->large_unswept[list] != NULL) {
            if (spent >= budget) {
                return false;
            }
            LargeObject *large = heap->large_unswept[list];
            heap->large_unswept[list] = large->next;
            spent += sweep_large(g, large);
        }
    }
    while (heap->sweep_class < HEAP_CLASS_COUNT) {
        if (spent >= budget) {
            return false;
        }
        SizeClass *size_class = &heap->classes[heap->sweep_class];
        Page *page = next_unswept(size_class);
        if (page == NULL) {
            heap->sweep_class++;
            continue;
        }
        spent += page->cell_count;
        const uint32_t free_count = sweep_page(g, page);
        if (free_count == page->cell_count) {
            retire_page(g, size_class, page);
        } else {
            push_page(&size_class->swept[free_count > 0 ? PAGES_AVAILABLE : PAGES_FULL], page);
        }
    }
    return true;
}

bool heap_trim(Global *g, size_t keep, size_t most_pages) {
    Heap *heap = &g->heap;
    for (; heap->spare_bytes > keep && most_pages > 0; most_pages--) {
        Page *page = pop_page(&heap->spare_pages);
        heap->spare_bytes -= FULL_PAGE_BYTES;
        segment_give_back_page(g, page->segment, page);
    }
    return heap->spare_bytes <= keep;
}

static void visit_if_alive(Global *g, Object *object, HeapVisitor visit) {
    if ((object->marks & ((g->heap.white ^ MARK_WHITES) | MARK_FREE)) == 0) {
        visit(g, object);
    }
}

static void visit_pages(Global *g, Page *page, HeapVisitor visit) {
    for (; page != NULL; page = page->next) {
        for (size_t index = 0; index < page->cell_count; index++) {
            visit_if_alive(g, &cell_at(page, index)->header, visit);
        }
    }
}

static void visit_large(Global *g, LargeObject *large, HeapVisitor visit) {
    for (; large != NULL; large = large->next) {
        visit_if_alive(g, large_object(large), visit);
    }
}

void heap_visit(Global *g, HeapVisitor visit) {
    Heap *heap = &g->heap;
    for (size_t index = 0; index < HEAP_CLASS_COUNT; index++) {
        for (size_t list = 0; list < PAGE_LIST_COUNT; list++) {
            visit_pages(g, heap->classes[index].swept[list], visit);
            visit_pages(g, heap->classes[index].unswept[list], visit);
        }
    }
    for (size_t list = 0; list < LARGE_LIST_COUNT; list++) {
        visit_large(g, heap->large[list], visit);
        visit_large(g, heap->large_unswept[list], visit);
    }
}

// Strings and shapes need not leave their sets, which go as a whole.
static void release_at_close(Global *g, Object *object) {
    if ((object->marks & MARK_RELEASE) && object->type != TAG_SHORT_STRING && object->type != TAG_SHAPE) {
        release(g, object);
    }
}

void heap_close(Global *g) {
    Heap *heap = &g->heap;
    heap_sweep(g, SIZE_MAX);
    heap_visit(g, release_at_close);
    heap_begin_sweep(heap, false);
    for (size_t index = 0; index < HEAP_CLASS_COUNT; index++) {
        for (Page *page; (page = next_unswept(&heap->classes[index])) != NULL;) {
            retire_page(g, &heap->classes[index], page);
        }
    }
    heap_trim(g, 0, SIZE_MAX);
    for (size_t list = 0; list < LARGE_LIST_COUNT; list++) {
        while (heap->large_unswept[list] != NULL) {
            LargeObject *large = heap->large_unswept[list];
            heap->large_unswept[list] = large->next;
            memory_free(g, large, large->bytes);
        }
    }
}
