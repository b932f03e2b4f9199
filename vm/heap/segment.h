// Where full-sized pages come from: from the host's allocator one by one, or, in a large heap whose host has no
// allocator of its own, from *segments*. A segment is a mapping the size of a huge page of the processor, which spares
// the heap most page faults and address-cache misses. Either way a page is checked and counted as it is taken.
#ifndef PERIGEE_HEAP_SEGMENT_H
#define PERIGEE_HEAP_SEGMENT_H

#include "vm/heap/heap.h"

enum { FULL_PAGE_BYTES = 16384 };

// Returns FULL_PAGE_BYTES of memory, or null. Sets `owner` to its segment, or to null if it has none.
void *segment_take_page(Global *g, Segment **owner);

// A segment is unmapped once all its pages are back.
void segment_give_back_page(Global *g, Segment *owner, void *page);

// Unmaps the free pages of segments that are still in use, for when the system has no more memory to give.
void segment_unmap_free_pages(Global *g);

#endif
