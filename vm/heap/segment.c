#include "vm/heap/segment.h"

#include "vm/object/state.h"

// A huge page is resident as a whole, which is too much to round a small heap up by.
enum { SEGMENT_BYTES = 2 << 20, SEGMENT_PAGES = SEGMENT_BYTES / FULL_PAGE_BYTES, MOST_LONE_PAGES = 4 * SEGMENT_PAGES };

// It is in the heap's list while it has a free page.
struct Segment {
    Segment *next, **link;
    char *memory;
    size_t free_count;
    uint8_t free_pages[SEGMENT_PAGES];
};

static void list_segment(Heap *heap, Segment *segment) {
    segment->next = heap->segments;
    segment->link = &heap->segments;
    if (segment->next != NULL) {
        segment->next->link = &segment->next;
    }
    heap->segments = segment;
}

static void unlist_segment(const Segment *segment) {
    *segment->link = segment->next;
    if (segment->next != NULL) {
        segment->next->link = segment->link;
    }
}

// Filling a huge page is a longer pause than incremental mode allows, and one live object can hold a whole segment
// against a memory cap.
static bool wants_segments(const Global *g) {
    return g->heap.lone_pages >= MOST_LONE_PAGES && g->collector.generational && g->heap.cap == SIZE_MAX;
}

static void try_add_segment(Global *g) {
    Segment *segment = memory_take(g, NULL, 0, sizeof *segment);
    if (segment == NULL) {
        return;
    }
    segment->memory = memory_take(g, NULL, 0, SEGMENT_BYTES);
    if (segment->memory == NULL) {
        memory_give_back(g, segment, sizeof *segment);
        return;
    }
    segment->free_count = SEGMENT_PAGES;
    for (size_t index = 0; index < SEGMENT_PAGES; index++) {
        segment->free_pages[index] = (uint8_t)(SEGMENT_PAGES - 1 - index);
    }
    list_segment(&g->heap, segment);
}

void *segment_take_page(Global *g, Segment **owner) {
    Heap *heap = &g->heap;
    if (heap->segments == NULL && wants_segments(g)) {
        try_add_segment(g);
    }
    Segment *segment = *owner = heap->segments;
    if (segment == NULL) {
        void *page = memory_take(g, NULL, 0, FULL_PAGE_BYTES);
        heap->lone_pages += page != NULL;
        return page;
    }
    if (--segment->free_count == 0) {
        unlist_segment(segment);
    }
    char *page = segment->memory + (size_t)segment->free_pages[segment->free_count] * FULL_PAGE_BYTES;
    HEAP_UNPOISON(page, FULL_PAGE_BYTES);
    return page;
}

void segment_give_back_page(Global *g, Segment *owner, void *page) {
    if (owner == NULL) {
        g->heap.lone_pages--;
        HEAP_UNPOISON(page, FULL_PAGE_BYTES);
        memory_give_back(g, page, FULL_PAGE_BYTES);
        return;
    }
    HEAP_POISON(page, FULL_PAGE_BYTES);
    if (owner->free_count == 0) {
        list_segment(&g->heap, owner);
    }
    owner->free_pages[owner->free_count++] = (uint8_t)(((char *)page - owner->memory) / FULL_PAGE_BYTES);
    if (owner->free_count == SEGMENT_PAGES) {
        unlist_segment(owner);
        HEAP_UNPOISON(owner->memory, SEGMENT_BYTES);
        memory_give_back(g, owner->memory, SEGMENT_BYTES);
        memory_give_back(g, owner, sizeof *owner);
    }
}
