// Where full-sized pages come from. A small heap takes them from the host one by one. A large one takes a *segment* at
// a time, which is the size of a huge page of the processor: that spares it most page faults and address-cache misses.
// A segment goes back to the host when all its pages have.
#ifndef PERIGEE_HEAP_SEGMENT_H
#define PERIGEE_HEAP_SEGMENT_H

#include "vm/heap/heap.h"

enum { FULL_PAGE_BYTES = 16384 };

// Returns FULL_PAGE_BYTES of memory, or null. Sets `owner` to its segment, or to null if it has none.
void *segment_take_page(Global *g, Segment **owner);

void segment_give_back_page(Global *g, Segment *owner, void *page);

#endif
