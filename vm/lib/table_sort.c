// Long ranges are split by quicksort, with heapsort for those that split badly too often. A short range is read onto
// the stack once, ordered by binary insertion, which makes close to the fewest comparisons possible, and written back.
// Every loop is bounded by indices, never by what the order function says, so a wrong one cannot lead it astray.
#include "vm/lib/table_sort.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "lauxlib.h"
#include "vm/lib/list.h"
#include "vm/lib/meter.h"

enum {
    LIST = 1,
    ORDER = 2,
    // The stack slots above the order, which hold the elements being compared.
    FIRST_SLOT = 3,
    SECOND_SLOT = 4,
    THIRD_SLOT = 5,
    SHORT_RANGE = 128,
    // A call to the order function takes this many slots more.
    CALL_SLOTS = 3,
    // The reference notices an order that contradicts itself only in lists of at least this length.
    LEAST_CHECKED_COUNT = 4,
};

typedef struct {
    lua_State *L;
    Meter meter;
    bool has_order;
} Sorter;

static NO_INLINE bool order_says(lua_State *L, const Value *left, const Value *right) {
    Value *call = L->top;
    copy_value(PUSH(), SLOT(ORDER));
    copy_value(PUSH(), left);
    copy_value(PUSH(), right);
    interpreter_call_no_yield(L, call, 1);
    return !is_falsy(--L->top);
}

static ALWAYS_INLINE bool precedes(Sorter *sorter, int left_slot, int right_slot) {
    lua_State *L = sorter->L;
    meter_add_step(&sorter->meter);
    const Value *left = L->frame->base + left_slot - 1;
    const Value *right = L->frame->base + right_slot - 1;
    if (sorter->has_order) {
        return order_says(L, left, right);
    }
    if (is_integer(left) && is_integer(right)) {
        return left->as.integer < right->as.integer;
    }
    if (is_float(left) && is_float(right)) {
        return left->as.number < right->as.number;
    }
    return lua_compare(L, left_slot, right_slot, LUA_OPLT) != 0;
}

static inline void drop_elements(lua_State *L) {
    L->top = L->frame->base + ORDER;
}

static bool element_precedes(Sorter *sorter, lua_Integer left, lua_Integer right) {
    list_push_item(sorter->L, LIST, left);
    list_push_item(sorter->L, LIST, right);
    const bool result = precedes(sorter, FIRST_SLOT, SECOND_SLOT);
    drop_elements(sorter->L);
    return result;
}

static void swap_elements(lua_State *L, lua_Integer left, lua_Integer right) {
    list_push_item(L, LIST, left);
    list_push_item(L, LIST, right);
    list_pop_into_item(L, LIST, left);
    list_pop_into_item(L, LIST, right);
}

static void sort_short_range(Sorter *sorter, lua_Integer first, size_t count) {
    lua_State *L = sorter->L;
    uint8_t slots[SHORT_RANGE];
    for (size_t sorted = 0; sorted < count; sorted++) {
        const int slot = FIRST_SLOT + (int)sorted;
        list_push_item(L, LIST, first + (lua_Integer)sorted);
        size_t low = 0;
        for (size_t high = sorted; low < high;) {
            const size_t middle = (low + high) / 2;
            const bool before = precedes(sorter, slot, slots[middle]);
            high = before ? middle : high;
            low = before ? low : middle + 1;
        }
        memmove(slots + low + 1, slots + low, sorted - low);
        slots[low] = (uint8_t)slot;
    }
    for (size_t offset = 0; offset < count; offset++) {
        copy_value(PUSH(), SLOT(slots[offset]));
        list_pop_into_item(L, LIST, first + (lua_Integer)offset);
    }
    drop_elements(L);
}

// The heap has `count` nodes, numbered from 1, and node n is element `base + n`.
static void sift_down(Sorter *sorter, lua_Integer base, lua_Integer node, lua_Integer count) {
    for (lua_Integer child = 2 * node; child <= count; node = child, child = 2 * node) {
        if (child < count && element_precedes(sorter, base + child, base + child + 1)) {
            child++;
        }
        if (!element_precedes(sorter, base + node, base + child)) {
            return;
        }
        swap_elements(sorter->L, base + node, base + child);
    }
}

static void heapsort_range(Sorter *sorter, lua_Integer first, lua_Integer last) {
    const lua_Integer base = first - 1;
    for (lua_Integer node = (last - base) / 2; node >= 1; node--) {
        sift_down(sorter, base, node, last - base);
    }
    for (lua_Integer count = last - base; count > 1; count--) {
        swap_elements(sorter->L, first, base + count);
        sift_down(sorter, base, 1, count - 1);
    }
}

static lua_Integer median_of_three(Sorter *sorter, lua_Integer left, lua_Integer middle, lua_Integer right) {
    const bool rises = element_precedes(sorter, left, middle);
    if (rises == element_precedes(sorter, middle, right)) {
        return middle;
    }
    return rises == element_precedes(sorter, left, right) ? right : left;
}

static lua_Integer choose_pivot(Sorter *sorter, lua_Integer first, lua_Integer last) {
    const lua_Integer gap = (last - first) / 8;
    lua_Integer medians[3];
    for (int third = 0; third < 3; third++) {
        const lua_Integer start = first + 3 * gap * third;
        medians[third] = median_of_three(sorter, start, start + gap, start + 2 * gap);
    }
    return median_of_three(sorter, medians[0], medians[1], medians[2]);
}

// Returns where the pivot ends up. Both scans stop at elements equal to it, so that duplicates split evenly.
static lua_Integer partition(Sorter *sorter, lua_Integer first, lua_Integer last) {
    lua_State *L = sorter->L;
    swap_elements(L, first, choose_pivot(sorter, first, last));
    list_push_item(L, LIST, first);
    lua_Integer low = first + 1;
    lua_Integer high = last;
    for (;;) {
        for (; low <= high; low++) {
            list_push_item(L, LIST, low);
            if (!precedes(sorter, SECOND_SLOT, FIRST_SLOT)) {
                break;
            }
            L->top--;
        }
        for (; low < high; high--) {
            list_push_item(L, LIST, high);
            if (!precedes(sorter, FIRST_SLOT, THIRD_SLOT)) {
                break;
            }
            L->top--;
        }
        if (low >= high) {
            break;
        }
        list_pop_into_item(L, LIST, low++);
        list_pop_into_item(L, LIST, high--);
    }
    drop_elements(L);
    swap_elements(L, first, low - 1);
    return low - 1;
}

// Recursing only into the smaller side keeps the depth logarithmic.
static void sort_range(Sorter *sorter, lua_Integer first, lua_Integer last, int splits_left) {
    while (last - first >= SHORT_RANGE) {
        if (splits_left-- == 0) {
            heapsort_range(sorter, first, last);
            return;
        }
        const lua_Integer pivot = partition(sorter, first, last);
        if (pivot - first < last - pivot) {
            sort_range(sorter, first, pivot - 1, splits_left);
            first = pivot + 1;
        } else {
            sort_range(sorter, pivot + 1, last, splits_left);
            last = pivot - 1;
        }
    }
    if (first < last) {
        sort_short_range(sorter, first, (size_t)(last - first + 1));
    }
}

static bool is_sorted(Sorter *sorter, lua_Integer count) {
    for (lua_Integer index = 1; index < count; index++) {
        if (element_precedes(sorter, index + 1, index)) {
            return false;
        }
    }
    return true;
}

void tablib_sort_list(lua_State *L, lua_Integer count) {
    Sorter sorter = {L, meter_start(L), !lua_isnil(L, ORDER)};
    luaL_checkstack(L, (count < SHORT_RANGE ? (int)count : SHORT_RANGE) + CALL_SLOTS, NULL);
    if (count <= SHORT_RANGE || !is_sorted(&sorter, count)) {
        int splits = 0;
        for (lua_Integer rest = count; rest > 1; rest /= 2) {
            splits += 2;
        }
        sort_range(&sorter, 1, count, splits);
        if (count >= LEAST_CHECKED_COUNT && element_precedes(&sorter, count, 1) &&
            element_precedes(&sorter, 1, count)) {
            luaL_error(L, "invalid order function for sorting");
        }
    }
    meter_finish(&sorter.meter);
}
