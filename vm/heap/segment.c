#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for madvise

#include "vm/heap/segment.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "vm/object/state.h"

// A huge page is resident as a whole, which is too much to round a small heap up by.
enum { SEGMENT_BYTES = 2 << 20, SEGMENT_PAGES = SEGMENT_BYTES / FULL_PAGE_BYTES, MOST_LONE_PAGES = 4 * SEGMENT_PAGES };

// It is in the heap's list while it has a free page.
struct Segment {
    Segment *next, **link;
    char *memory;
    size_t mapped_count, free_count;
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

// Filling a huge page is a longer pause than incremental mode allows, and one live object can keep a whole segment
// resident, which a memory cap is meant to rule out.
static bool wants_segments(const Global *g) {
    const Heap *heap = &g->heap;
    return heap->may_map && heap->lone_pages >= MOST_LONE_PAGES && g->collector.generational && heap->cap == SIZE_MAX;
}

// This fails only if the process has too many mappings, and then costs nothing but the address space.
static void unmap(char *memory, size_t bytes) {
    HEAP_UNPOISON(memory, bytes);
    if (bytes > 0) {
        (void)munmap(memory, bytes);
    }
}

static char *map_huge_page(void) {
#ifdef MADV_HUGEPAGE
    const size_t bytes = 2 * (size_t)SEGMENT_BYTES;
    if (sysconf(_SC_PAGESIZE) > FULL_PAGE_BYTES) {
        return NULL;
    }
    char *mapping = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) { // NOLINT(performance-no-int-to-ptr): its interface
        return NULL;
    }
    // Mappings grow downwards, so the higher of two aligned places adjoins the last segment and merges with it.
    const size_t before = SEGMENT_BYTES - (uintptr_t)mapping % SEGMENT_BYTES;
    unmap(mapping, before);
    unmap(mapping + before + SEGMENT_BYTES, SEGMENT_BYTES - before);
    (void)madvise(mapping + before, SEGMENT_BYTES, MADV_HUGEPAGE); // it is only advice
    return mapping + before;
#else
    return NULL;
#endif
}

// The record is not the state's to count: only the default allocator, which is `malloc` too, leads here.
static void try_add_segment(Heap *heap) {
    Segment *segment = malloc(sizeof *segment);
    if (segment == NULL || (segment->memory = map_huge_page()) == NULL) {
        free(segment);
        return;
    }
    segment->mapped_count = segment->free_count = SEGMENT_PAGES;
    for (size_t index = 0; index < SEGMENT_PAGES; index++) {
        segment->free_pages[index] = (uint8_t)(SEGMENT_PAGES - 1 - index);
    }
    list_segment(heap, segment);
}

static char *pop_free_page(Segment *segment) {
    if (--segment->free_count == 0) {
        unlist_segment(segment);
    }
    return segment->memory + (size_t)segment->free_pages[segment->free_count] * FULL_PAGE_BYTES;
}

void *segment_take_page(Global *g, Segment **owner) {
    Heap *heap = &g->heap;
    if (heap->segments == NULL && wants_segments(g)) {
        try_add_segment(heap);
    }
    *owner = heap->may_map && memory_has_room(g, FULL_PAGE_BYTES) ? heap->segments : NULL;
    if (*owner == NULL) {
        void *page = memory_take(g, NULL, 0, FULL_PAGE_BYTES);
        heap->lone_pages += page != NULL;
        return page;
    }
    heap->taken += FULL_PAGE_BYTES;
    char *page = pop_free_page(*owner);
    HEAP_UNPOISON(page, FULL_PAGE_BYTES);
    return page;
}

static void unmap_free_pages(Segment *segment) {
    segment->mapped_count -= segment->free_count;
    if (segment->free_count == SEGMENT_PAGES) {
        unlist_segment(segment);
        unmap(segment->memory, SEGMENT_BYTES);
    } else {
        while (segment->free_count > 0) {
            unmap(pop_free_page(segment), FULL_PAGE_BYTES);
        }
    }
    if (segment->mapped_count == 0) {
        free(segment);
    }
}

void segment_give_back_page(Global *g, Segment *owner, void *page) {
    Heap *heap = &g->heap;
    if (owner == NULL) {
        heap->lone_pages--;
        HEAP_UNPOISON(page, FULL_PAGE_BYTES);
        memory_give_back(g, page, FULL_PAGE_BYTES);
        return;
    }
    heap->taken -= FULL_PAGE_BYTES;
    HEAP_POISON(page, FULL_PAGE_BYTES);
    if (owner->free_count == 0) {
        list_segment(heap, owner);
    }
    owner->free_pages[owner->free_count++] = (uint8_t)(((char *)page - owner->memory) / FULL_PAGE_BYTES);
    if (owner->free_count == owner->mapped_count) {
        unmap_free_pages(owner);
    }
}

void segment_unmap_free_pages(Global *g) {
    for (Segment *segment = g->heap.segments, *next = NULL; segment != NULL; segment = next) {
        next = segment->next;
        unmap_free_pages(segment);
    }
}
