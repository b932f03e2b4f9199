// The profiler's records, one for each site that has run. A record has its own copy of the site's names, so it outlives
// the function and keeps nothing alive.
#include "vm/exec/profile.h"

#include <stdio.h>

#include "vm/exec/lower.h"
#include "vm/heap/memory.h"

enum { FIRST_CHAIN_COUNT = 64, FIRST_SET_CAPACITY = 2, REASON_SIZE = 64 };

// Any site takes a few lookups to learn. It is slow if it takes more, and they are at least one in so many operations.
enum { MOST_LEARNING_LOOKUPS = 16, SLOW_SHARE = 100 };

// Open addressing, at most half full. 0 marks a free place.
typedef struct IdentitySet {
    uint64_t *members;
    uint32_t count, capacity;
} IdentitySet;

typedef struct SiteRecord {
    struct SiteRecord *next, *next_in_chain;
    const Op *op;
    Handler builtin; // for an op of KIND_builtin, whose kind does not tell its handler
    size_t bytes;
    perigee_Site site; // its counts are filled in for each visit
    uint64_t routes[ROUTE_COUNT];
    uint64_t chain_epoch; // when it last followed a chain, or 0
    IdentitySet shapes, metatables;
    char reason[REASON_SIZE];
    char names[];
} SiteRecord;

static void *take_zeroed(Global *g, size_t bytes) {
    void *block = memory_take(g, NULL, 0, bytes);
    return block != NULL ? memset(block, 0, bytes) : NULL;
}

static void give_back(Global *g, void *block, size_t bytes) {
    if (block != NULL) {
        memory_give_back(g, block, bytes);
    }
}

static size_t scatter(uint64_t bits) {
    return (size_t)(bits * UINT64_C(0x9e3779b97f4a7c15) >> 32);
}

static uint64_t *set_place(const IdentitySet *set, uint64_t identity) {
    size_t index = scatter(identity) & (set->capacity - 1);
    while (set->members[index] != 0 && set->members[index] != identity) {
        index = (index + 1) & (set->capacity - 1);
    }
    return &set->members[index];
}

static bool set_grow(Global *g, IdentitySet *set) {
    IdentitySet grown = {.count = set->count, .capacity = set->capacity != 0 ? set->capacity * 2 : FIRST_SET_CAPACITY};
    grown.members = take_zeroed(g, grown.capacity * sizeof(uint64_t));
    if (grown.members == NULL) {
        return false;
    }
    for (size_t index = 0; index < set->capacity; index++) {
        if (set->members[index] != 0) {
            *set_place(&grown, set->members[index]) = set->members[index];
        }
    }
    give_back(g, set->members, set->capacity * sizeof(uint64_t));
    *set = grown;
    return true;
}

// Returns false if memory is short.
static bool set_add(Global *g, IdentitySet *set, uint64_t identity) {
    if (identity == 0 || set->count == PERIGEE_MOST_DISTINCT || (set->count > 0 && *set_place(set, identity) != 0)) {
        return true;
    }
    if (set->count * 2 == set->capacity && !set_grow(g, set)) {
        return false;
    }
    *set_place(set, identity) = identity;
    set->count++;
    return true;
}

// Returns the link to the op's record, or the null that ends its chain.
static SiteRecord **link_to(const Profile *profile, const Op *op) {
    SiteRecord **link = &profile->chains[scatter((uintptr_t)op) & (profile->chain_count - 1)];
    while (*link != NULL && (*link)->op != op) {
        link = &(*link)->next_in_chain;
    }
    return link;
}

// With no memory to grow, the chains just get longer.
static void try_more_chains(Global *g, Profile *profile) {
    SiteRecord **chains = take_zeroed(g, profile->chain_count * 2 * sizeof(SiteRecord *));
    if (chains == NULL) {
        return;
    }
    give_back(g, profile->chains, profile->chain_count * sizeof(SiteRecord *));
    profile->chains = chains;
    profile->chain_count *= 2;
    for (SiteRecord *record = profile->first; record != NULL; record = record->next) {
        if (record->op != NULL) {
            record->next_in_chain = NULL;
            *link_to(profile, record->op) = record;
        }
    }
}

// A file's name is given whole, where messages may cut it.
static const char *source_name(const Proto *proto, char buffer[static LUA_IDSIZE]) {
    const String *source = proto->source;
    if (source == NULL) {
        return "?";
    }
    if (source->bytes[0] == '@' || source->bytes[0] == '=') {
        return source->bytes + 1;
    }
    proto_short_source(buffer, source->bytes, source->length);
    return buffer;
}

static SiteRecord *new_record(Global *g, const Proto *proto, uint32_t position) {
    const Instruction instruction = proto->code[position];
    const bool has_key = opcode_info[instruction.opcode].c == OPERAND_NAME;
    const String *key = has_key ? proto->constants[instruction.c].as.string : NULL;
    char buffer[LUA_IDSIZE];
    const char *source = source_name(proto, buffer);
    const size_t source_size = strlen(source) + 1;
    const size_t bytes = sizeof(SiteRecord) + source_size + (has_key ? key->length + 1 : 0);
    SiteRecord *record = take_zeroed(g, bytes);
    if (record == NULL) {
        return NULL;
    }
    record->op = &proto->ops[position];
    record->bytes = bytes;
    record->site = (perigee_Site){
        .source = memcpy(record->names, source, source_size),
        .line = proto_line(proto, position),
        .function_line = proto->first_line,
        .instruction = (int)position + 1,
        .event = event_key(profile_event_of(instruction)),
        .key = has_key ? memcpy(record->names + source_size, key->bytes, key->length) : NULL,
        .key_length = has_key ? key->length : 0,
    };
    return record;
}

static SiteRecord *record_for(Global *g, const Proto *proto, uint32_t position) {
    Profile *profile = g->profile;
    SiteRecord **link = link_to(profile, &proto->ops[position]);
    if (*link != NULL) {
        return *link;
    }
    SiteRecord *record = new_record(g, proto, position);
    if (record != NULL) {
        *link = *profile->end = record;
        profile->end = &record->next;
        if (++profile->record_count > profile->chain_count) {
            try_more_chains(g, profile);
        }
    }
    return record;
}

void profile_record(Global *g, const Proto *proto, uint32_t position, const Observation *observation) {
    SiteRecord *record = record_for(g, proto, position);
    if (record == NULL || !set_add(g, &record->shapes, observation->shape) ||
        !set_add(g, &record->metatables, observation->metatable)) {
        g->profile->unrecorded++;
        return;
    }
    Route route = observation->route;
    if (observation->follows_chain) {
        const bool is_stale = record->chain_epoch != 0 && record->chain_epoch != g->epoch;
        route = route == ROUTE_UNCACHED && is_stale ? ROUTE_STALE_CHAIN : route;
        record->chain_epoch = g->epoch;
    }
    record->routes[route]++;
}

void profile_install(Global *g, const Proto *proto, uint32_t position) {
    Op *op = &proto->ops[position];
    if (op->kind != KIND_builtin) {
        op->handler = profile_event_of(proto->code[position]) != EVENT_NONE ? handler_profile : fused_handler(op, 1);
        return;
    }
    SiteRecord *record = record_for(g, proto, position);
    if (record != NULL) {
        record->builtin = op->handler;
        op->handler = handler_profile;
    }
}

Handler profile_real_handler(const Global *g, const Op *ip) {
    const SiteRecord *record = ip->kind == KIND_builtin ? *link_to(g->profile, ip) : NULL;
    return record != NULL ? record->builtin : fused_handler(ip, 1);
}

void profile_adopt(Global *g, const Proto *proto) {
    for (uint32_t position = 0; position < proto->code_count; position++) {
        // A record at this address belongs to a function that has been collected.
        SiteRecord **link = link_to(g->profile, &proto->ops[position]);
        if (*link != NULL) {
            (*link)->op = NULL;
            *link = (*link)->next_in_chain;
        }
        profile_install(g, proto, position);
    }
}

static void adopt_if_lowered(Global *g, Object *object) {
    if (object->type == TAG_PROTO && ((Proto *)object)->ops != NULL) {
        profile_adopt(g, (Proto *)object);
    }
}

bool profile_start(Global *g) {
    if (g->profile != NULL) {
        return true;
    }
    Profile *profile = take_zeroed(g, sizeof *profile);
    SiteRecord **chains = profile != NULL ? take_zeroed(g, FIRST_CHAIN_COUNT * sizeof(SiteRecord *)) : NULL;
    if (chains == NULL) {
        give_back(g, profile, sizeof *profile);
        return false;
    }
    *profile = (Profile){.end = &profile->first, .chains = chains, .chain_count = FIRST_CHAIN_COUNT};
    g->profile = profile;
    heap_visit(g, adopt_if_lowered);
    return true;
}

void profile_close(lua_State *L) {
    Global *g = L->global;
    Profile *profile = g->profile;
    if (profile == NULL) {
        return;
    }
    if (profile->on_close != NULL) {
        profile->on_close(L, profile->on_close_data);
    }
    for (SiteRecord *record = profile->first, *next = NULL; record != NULL; record = next) {
        next = record->next;
        give_back(g, record->shapes.members, record->shapes.capacity * sizeof(uint64_t));
        give_back(g, record->metatables.members, record->metatables.capacity * sizeof(uint64_t));
        give_back(g, record, record->bytes);
    }
    give_back(g, profile->chains, profile->chain_count * sizeof(SiteRecord *));
    give_back(g, profile, sizeof *profile);
    g->profile = NULL;
}

// Writes such as "chain changed 9,000 times".
static const char *count_in_words(SiteRecord *record, const char *before, uint64_t count, const char *after) {
    char digits[sizeof "18,446,744,073,709,551,615"] = "";
    char *start = &digits[sizeof digits - 1];
    for (unsigned written = 0; written == 0 || count != 0; written++, count /= 10) {
        if (written != 0 && written % 3 == 0) {
            *--start = ',';
        }
        *--start = (char)('0' + count % 10);
    }
    snprintf(record->reason, sizeof record->reason, "%s %s %s", before, start, after);
    return record->reason;
}

static const char *variety_in_words(SiteRecord *record, const IdentitySet *set, const char *what) {
    return count_in_words(record, set->count == PERIGEE_MOST_DISTINCT ? "saw at least" : "saw", set->count, what);
}

// Names the most common cause of a slow site's lookups.
static const char *reason_for(SiteRecord *record) {
    static const char *const reasons[ROUTE_COUNT] = {
#define X(name, reason) [ROUTE_##name] = (reason),
        LOOKUP_CAUSES(X)
#undef X
    };
    const perigee_Site *site = &record->site;
    Route cause = ROUTE_UNCACHED;
    for (Route route = cause; route < ROUTE_COUNT; route++) {
        cause = record->routes[route] > record->routes[cause] ? route : cause;
    }
    if (site->lookups <= MOST_LEARNING_LOOKUPS) {
        return NULL;
    }
    // However rarely a chain changes, every other site that follows one pays too.
    if (cause == ROUTE_STALE_CHAIN) {
        return count_in_words(record, reasons[cause], site->chain_changes, "times");
    }
    if (site->lookups < (site->fast + site->absent + site->lookups) / SLOW_SHARE) {
        return NULL;
    }
    if (cause == ROUTE_UNCACHED && site->shapes > 1 && site->shapes >= site->metatables) {
        return variety_in_words(record, &record->shapes, "shapes");
    }
    if ((cause == ROUTE_UNCACHED || cause == ROUTE_UNFLAGGED) && site->metatables > 1) {
        return variety_in_words(record, &record->metatables, "metatables");
    }
    return reasons[cause];
}

uint64_t profile_visit(Global *g, perigee_SiteVisitor visit, void *data) {
    for (SiteRecord *record = g->profile->first; record != NULL; record = record->next) {
        perigee_Site *site = &record->site;
        site->fast = record->routes[ROUTE_FAST];
        site->absent = record->routes[ROUTE_ABSENT];
        site->lookups = 0;
        for (size_t route = ROUTE_UNCACHED; route < ROUTE_COUNT; route++) {
            site->lookups += record->routes[route];
        }
        site->chain_changes = record->routes[ROUTE_STALE_CHAIN];
        site->shapes = record->shapes.count;
        site->metatables = record->metatables.count;
        site->reason = reason_for(record);
        if (site->fast + site->absent + site->lookups > 0) {
            visit(data, site);
        }
    }
    return g->profile->unrecorded;
}
