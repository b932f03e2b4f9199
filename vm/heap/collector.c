// The cycle, its pace, and the barrier. A cycle is mark, sweep, trim. A major cycle in generational mode first
// whitens the old objects, which is a sweep with nothing dead.
#include "vm/heap/mark.h"

#include "vm/heap/segment.h"
#include "vm/object/table.h"

enum {
    DEFAULT_PAUSE = 200,
    DEFAULT_STEP_MULTIPLIER = 100,
    DEFAULT_STEP_SIZE = 13,
    DEFAULT_MINOR_MULTIPLIER = 20,
    DEFAULT_MAJOR_MULTIPLIER = 100,
    // A cycle has fixed costs, so a small heap is paced as if it were this large. It still fits a second-level cache.
    SMALLEST_PACED_HEAP = 64 * 1024,
    WORK_PER_BYTE = 2,
    WORK_PER_SWEPT_CELL = 3,
    WORK_PER_TRIMMED_PAGE = 1024,
    // Even a heap that does not grow gets major cycles, or its dead old objects would never be finalized.
    MOST_MINORS_IN_A_ROW = 64,
    COMPUTED_SHAPES_PER_CYCLE = 32
};

bool collector_open(Global *g) {
    Collector *collector = &g->collector;
    collector->pause = DEFAULT_PAUSE;
    collector->step_multiplier = DEFAULT_STEP_MULTIPLIER;
    collector->step_size = DEFAULT_STEP_SIZE;
    collector->minor_multiplier = DEFAULT_MINOR_MULTIPLIER;
    collector->major_multiplier = DEFAULT_MAJOR_MULTIPLIER;
    g->heap.white = MARK_WHITE_EVEN;
    g->heap.debt = -SMALLEST_PACED_HEAP;
    // Marking with no memory left still needs somewhere to work.
    return object_list_reserve(g, &collector->gray, 256) && object_list_reserve(g, &collector->weak, 16);
}

void collector_close(Global *g) {
    Collector *collector = &g->collector;
    object_list_free(g, &collector->gray);
    object_list_free(g, &collector->large);
    object_list_free(g, &collector->weak);
    object_list_free(g, &collector->emptied);
    object_list_free(g, &collector->finalizable);
    object_list_free(g, &collector->unreachable);
}

static bool is_contents(const Table *table, const Object *child) {
    return child->type != TAG_BLOCK && child->type != TAG_SHAPE && child != (const Object *)table->metatable;
}

// Looking at the parent again keeps alive only what it holds by then, which matters to an old object that is stored
// to all the time. Marking the child is bounded work, which matters while marking and for large parents.
static bool prefers_second_look(const Global *g, const Object *parent) {
    if (parent->type != TAG_TABLE) {
        return g->collector.phase != PHASE_MARK && parent->type != TAG_PROTO;
    }
    const Table *table = (const Table *)parent;
    if (table->metatable != NULL && !is_nil(metatable_find(g, table->metatable, EVENT_MODE)) &&
        (parent->marks & MARK_WEAK) == 0 && g->heap.keeps_black && table != g->collector.sliced) {
        return true;
    }
    return g->collector.phase != PHASE_MARK && table->array_size + table_field_count(table) <= MARK_SLICE;
}

void collector_barrier_slowly(Global *g, Object *parent, Object *child) {
    if (g->collector.phase != PHASE_MARK && !g->heap.keeps_black) {
        // Sweeping would do this anyway, and it spares the parent's next barrier.
        parent->marks = (uint8_t)((parent->marks & ~MARK_COLORS) | g->heap.white);
    } else if (g->collector.phase == PHASE_MARK && (parent->marks & MARK_WEAK)) {
        if (!is_contents((const Table *)parent, child)) {
            mark_object(g, child);
        }
    } else if (prefers_second_look(g, parent)) {
        make_gray(g, parent);
    } else {
        mark_object(g, child);
    }
}

static size_t percent_of(size_t bytes, int percent) {
    return percent > 0 ? bytes / 100 * (size_t)percent : 0;
}

// A weak table grows with the garbage of a cycle. Were that part to lengthen the next cycle, it would grow for ever.
static size_t paced_bytes(const Collector *collector) {
    return collector->live_after_cycle - smaller_size(collector->weak_vacancy, collector->live_after_cycle);
}

static void begin_marking(lua_State *L) {
    L->global->collector.phase = PHASE_MARK;
    mark_roots(L);
}

static void begin_whitening(Global *g) {
    mark_abandon(g);
    g->heap.keeps_black = false;
    g->collector.minor = false;
    g->collector.phase = PHASE_WHITEN;
    heap_begin_sweep(&g->heap, false);
}

static void begin_cycle(lua_State *L) {
    Global *g = L->global;
    Collector *collector = &g->collector;
    // The major multiplier bounds the peak, so there must be room for this cycle's young objects and the next's.
    const size_t base = larger_size(collector->live_after_major, 2 * (size_t)SMALLEST_PACED_HEAP);
    collector->minor = g->heap.keeps_black && collector->generational &&
                       collector->minors_in_a_row < MOST_MINORS_IN_A_ROW &&
                       paced_bytes(collector) + 2 * collector->allowance <=
                           base + percent_of(base, collector->major_multiplier) + SMALLEST_PACED_HEAP;
    if (g->heap.keeps_black && !collector->minor) {
        begin_whitening(g);
    } else {
        begin_marking(L);
    }
}

static void begin_sweeping(lua_State *L) {
    Global *g = L->global;
    mark_finish(L);
    g->collector.revived = finalizer_due_count(g) > 0;
    g->collector.cycle++;
    g->heap.white ^= MARK_WHITES;
    g->heap.keeps_black = g->collector.generational;
    g->collector.phase = PHASE_SWEEP;
    heap_begin_sweep(&g->heap, g->collector.minor);
}

static size_t next_allowance(const Collector *collector, size_t live) {
    const size_t allowance = collector->generational
                                 ? larger_size(percent_of(live, collector->minor_multiplier), SMALLEST_PACED_HEAP)
                                 : percent_of(larger_size(live, SMALLEST_PACED_HEAP), collector->pause - 100);
    // What was kept for finalizers counts as live. Paced by that, each cycle would wait for more garbage than the last.
    const size_t ceiling = larger_size(larger_size(collector->allowance, live / 3), SMALLEST_PACED_HEAP);
    return collector->revived ? smaller_size(allowance, ceiling) : allowance;
}

static void begin_trimming(Global *g) {
    Collector *collector = &g->collector;
    collector->live_after_cycle = heap_live_bytes(&g->heap);
    const size_t live = paced_bytes(collector);
    collector->minors_in_a_row = collector->minor ? collector->minors_in_a_row + 1 : 0;
    if (!collector->minor) {
        collector->live_after_major = live;
    }
    collector->allowance = next_allowance(collector, live);
    shape_allow_computed(g, COMPUTED_SHAPES_PER_CYCLE);
    if (!collector->emergency) {
        string_set_trim(g, collector->full);
        object_list_trim(g, &collector->gray, collector->gray.count);
        object_list_trim(g, &collector->emptied, 0);
        object_list_trim(g, &collector->finalizable, collector->finalizable.count + 1);
        object_list_trim(g, &collector->unreachable, collector->finalizable.count + collector->unreachable.count + 1);
    }
    collector->phase = PHASE_TRIM;
}

// Works on the present phase. Returns true if the phase ended.
static bool advance(lua_State *L, size_t work) {
    Global *g = L->global;
    Collector *collector = &g->collector;
    const CollectorPhase phase = collector->phase;
    if (phase == PHASE_PAUSE) {
        begin_cycle(L);
    } else if (phase == PHASE_WHITEN && heap_sweep(g, work / WORK_PER_SWEPT_CELL + 1)) {
        begin_marking(L);
    } else if (phase == PHASE_MARK && mark_propagate(g, work)) {
        begin_sweeping(L);
    } else if (phase == PHASE_SWEEP && heap_sweep(g, work / WORK_PER_SWEPT_CELL + 1)) {
        begin_trimming(g);
    } else if (phase == PHASE_TRIM && heap_trim(g, collector->allowance, work / WORK_PER_TRIMMED_PAGE + 1)) {
        collector->phase = PHASE_PAUSE;
        g->heap.debt = -(int64_t)collector->allowance;
        collector->deferred = 0;
    }
    return collector->phase != phase;
}

// The collector's own memory is not the program's work, and when it runs depends on more than the program.
static bool advance_uncharged(lua_State *L, size_t work) {
    Global *g = L->global;
    const int64_t fuel = g->fuel;
    bool ended = false;
    while (!ended && advance(L, work)) {
        ended = g->collector.phase == PHASE_PAUSE;
    }
    g->fuel = fuel;
    return ended;
}

size_t collector_work_for(const Global *g, size_t bytes) {
    const size_t multiplier = (size_t)(g->collector.step_multiplier > 4 ? g->collector.step_multiplier : 4);
    return smaller_size(bytes, (size_t)1 << 40) * WORK_PER_BYTE * multiplier / 100 + 1;
}

size_t collector_step_bytes(const Global *g) {
    const int exponent = g->collector.step_size;
    return (size_t)1 << (exponent < 0 ? 0 : exponent > 40 ? 40 : exponent);
}

bool collector_work(lua_State *L, size_t work) {
    Global *g = L->global;
    if (g->collector.holds > 0) {
        return false;
    }
    const bool ended = advance_uncharged(L, work);
    if (!ended) {
        g->heap.debt = -(int64_t)collector_step_bytes(g);
    }
    return ended;
}

void collector_step(lua_State *L) {
    Global *g = L->global;
    if (g->heap.debt <= 0) {
        return;
    }
    if (g->collector.stopped) {
        g->heap.debt = -SMALLEST_PACED_HEAP;
        return;
    }
    if (g->collector.deferred > 0) {
        const size_t payment = smaller_size(g->collector.deferred, (size_t)g->heap.debt + collector_step_bytes(g));
        g->collector.deferred -= payment;
        g->heap.debt -= (int64_t)payment;
        return;
    }
    collector_work(L, collector_work_for(g, (size_t)g->heap.debt + collector_step_bytes(g)));
}

static void collect_everything(lua_State *L, bool emergency) {
    Global *g = L->global;
    Collector *collector = &g->collector;
    collector->emergency = emergency;
    collector->full = true;
    heap_sweep(g, SIZE_MAX);
    if (collector->phase == PHASE_MARK || g->heap.keeps_black) {
        begin_whitening(g);
    } else {
        collector->phase = PHASE_PAUSE;
    }
    advance_uncharged(L, SIZE_MAX);
    heap_trim(g, 0, SIZE_MAX);
    collector->emergency = collector->full = false;
}

// A whole collection takes time that a script must not get for free.
static void charge_for_collection(Global *g) {
    charge_steps(g, g->collector.live_after_cycle / 256);
}

void collector_full(lua_State *L) {
    if (L->global->collector.holds == 0) {
        collect_everything(L, false);
        charge_for_collection(L->global);
    }
}

bool collector_emergency(lua_State *L) {
    if (L->global->collector.holds > 0) {
        return false;
    }
    collect_everything(L, true);
    segment_unmap_free_pages(L->global);
    charge_for_collection(L->global);
    return true;
}

void collector_set_generational(lua_State *L, bool generational) {
    Collector *collector = &L->global->collector;
    if (collector->generational != generational) {
        collector->generational = generational;
        // A minor cycle must not end with a sweep that whitens, as it sweeps only the young pages.
        if (generational || (collector->minor && collector->phase == PHASE_MARK)) {
            collector_full(L);
        }
    }
}

#ifdef PERIGEE_STRESS
// Above this size a heap is collected less often in proportion, or tests of large structures would never end.
enum { LARGEST_FULLY_STRESSED_HEAP = 256 * 1024 };

void collector_stress(lua_State *L) {
    Global *g = L->global;
    Collector *collector = &g->collector;
    const size_t excess = collector->live_after_cycle / LARGEST_FULLY_STRESSED_HEAP;
    if (collector->holds > 0 || collector->stopped || collector->stress_skips++ < excess * excess * 64) {
        return;
    }
    collector->stress_skips = 0;
    const char *fault = collector_validate(g);
    if (fault != NULL) {
        (void)fprintf(stderr, "broken heap: %s\n", fault);
        abort();
    }
    const int64_t fuel = g->fuel;
    collect_everything(L, true);
    // Leaving everything black means that the next validation finds any store that missed its barrier.
    if (!collector->generational) {
        begin_cycle(L);
        mark_propagate(g, SIZE_MAX);
    }
    g->fuel = fuel;
}
#endif
