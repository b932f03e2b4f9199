// What will serve an operation that the op's own step does not. This asks what the second-tier handlers ask, in a way
// that sets no flag and fills no cache. tests/unit/profile_test.c holds it to what those handlers do.
#include "vm/exec/profile.h"

#include "vm/exec/steps/call.h"
#include "vm/exec/steps/loop.h"
#include "vm/exec/steps/store.h"

// A longer chain is taken for a loop.
enum { LONGEST_OBSERVED_CHAIN = 2000 };

typedef struct Operation {
    lua_State *L;
    const Op *ip;
    Value *base;
    Opcode opcode;
    Event event;
    Observation *observation;
} Operation;

bool profile_site_searches(const Op *ip) {
    return ip->kind == KIND_field_any || ip->kind == KIND_method_any || ip->kind == KIND_global_any ||
           ip->kind == KIND_store_any || ip->kind == KIND_store_constant_any || ip->kind == KIND_store_global_any;
}

// Tells whether the site has the place of its key in this table, whatever made its step miss.
static bool knows_place(const Op *ip, const Value *receiver) {
    switch (ip->kind) {
#define STORE_CASES(name)                                                                                              \
    case KIND_##name##_own:                                                                                            \
    case KIND_##name##_fill:                                                                                           \
    case KIND_##name##_add:
        STORE_CASES(store)
        STORE_CASES(store_constant)
        STORE_CASES(store_global)
#undef STORE_CASES
    case KIND_field_own:
    case KIND_method_own:
    case KIND_global_own:
        return is_table(receiver) && receiver->as.table->shape == ip->x.shape;
    default:
        return false;
    }
}

// A shape is known by its keys, so it is the same after it has been collected and made again. Each dictionary has a
// layout of its own.
static void note_receiver(const Operation *operation, const Value *receiver) {
    Observation *observation = operation->observation;
    observation->metatable = (uintptr_t)metatable_of(operation->L->global, receiver);
    if (is_table(receiver)) {
        const Table *table = receiver->as.table;
        observation->shape = table_is_dictionary(table)
                                 ? (uintptr_t)table
                                 : (uint64_t)table->shape->hash << 32 | (uint64_t)table->shape->count << 1 | 1;
    }
}

static const Value *found_handler(const Operation *operation, const Value *owner) {
    const Global *g = operation->L->global;
    const Table *metatable = metatable_of(g, owner);
    return metatable != NULL ? metatable_look_up(g, metatable, operation->event) : &absent_value;
}

// `has_path` tells whether a second-tier handler would look in the owner's metatable for these operands.
static Route route_to_handler(const Operation *operation, const Value *owner, bool has_path) {
    const Value *handler = found_handler(operation, owner);
    if (!is_function(handler)) {
        return is_nil(handler) ? ROUTE_NO_HANDLER : ROUTE_OBJECT_HANDLER;
    }
    return has_path && has_known_function(metatable_of(operation->L->global, owner), operation->event) ? ROUTE_FAST
                                                                                                       : ROUTE_OPERANDS;
}

static bool is_flagged(const Operation *operation, const Value *owner) {
    const Table *metatable = metatable_of(operation->L->global, owner);
    return metatable == NULL || event_is_absent(metatable, operation->event);
}

static Route route_without_handler(const Operation *operation, const Value *owner) {
    return !is_table(owner) ? ROUTE_NO_HANDLER : is_flagged(operation, owner) ? ROUTE_ABSENT : ROUTE_UNFLAGGED;
}

static bool has_key(const Operation *operation, const Value *receiver, const Value *key) {
    Global *g = operation->L->global;
    const int64_t fuel = g->fuel; // comparing long strings is charged for
    const bool found = is_table(receiver) && !is_nil(table_get(g, receiver->as.table, key));
    g->fuel = fuel;
    return found;
}

static bool is_name(const Operation *operation, const Value *key) {
    return opcode_info[operation->opcode].c == OPERAND_NAME && key->tag == TAG_SHORT_STRING;
}

// Tells whether the second tier looks for such a key.
static bool is_plain_key(const Value *key) {
    return key->tag != TAG_LONG_STRING;
}

static bool is_chain_of_tables(const Operation *operation, const Value *link, const Value *key) {
    for (size_t depth = 0; depth < LONGEST_OBSERVED_CHAIN && is_table(link); depth++) {
        if (has_key(operation, link, key)) {
            return true;
        }
        link = found_handler(operation, link);
    }
    return is_nil(link);
}

static Route route_of_read(const Operation *operation, const Value *receiver, const Value *key) {
    const Op *ip = operation->ip;
    const bool named = is_name(operation, key);
    if (has_key(operation, receiver, key)) {
        return named ? ROUTE_UNCACHED : ROUTE_FAST;
    }
    if (is_table(receiver) && receiver->as.table->metatable == NULL) {
        return !named || knows_place(ip, receiver) ? ROUTE_FAST : ROUTE_MISSING_KEY;
    }
    const Value *handler = found_handler(operation, receiver);
    if (is_nil(handler)) {
        return route_without_handler(operation, receiver);
    }
    if (is_function(handler)) {
        const bool is_learning = operation->opcode == OP_GETTABLE && ip->misses < MOST_MISSES;
        const bool has_path =
            named ? profile_site_searches(ip) || knows_place(ip, receiver)
                  : ip->kind != KIND_general && !is_learning && own_metatable(receiver) != NULL && is_plain_key(key);
        return route_to_handler(operation, receiver, has_path);
    }
    if (!named) {
        return ROUTE_COMPUTED_CHAIN;
    }
    operation->observation->follows_chain = is_chain_of_tables(operation, handler, key);
    return operation->observation->follows_chain ? ROUTE_UNCACHED : ROUTE_UNCACHEABLE_CHAIN;
}

static Route route_of_store(const Operation *operation, const Value *receiver, const Value *key, const Value *value) {
    const Op *ip = operation->ip;
    const bool named = is_name(operation, key);
    const bool present = has_key(operation, receiver, key);
    const bool is_event = key->tag == TAG_SHORT_STRING && key->as.string->event != EVENT_NONE;
    if (!is_table(receiver) || (!present && receiver->as.table->metatable != NULL)) {
        const Value *handler = found_handler(operation, receiver);
        if (!is_function(handler)) {
            return is_nil(handler) ? route_without_handler(operation, receiver) : ROUTE_STORE_CHAIN;
        }
        const bool has_path = named ? profile_site_searches(ip) : is_plain_key(key) && !is_event;
        const bool is_open = is_userdata(receiver) || (is_table(receiver) && !table_is_frozen(receiver->as.table));
        return route_to_handler(operation, receiver, has_path && is_open);
    }
    if (!named || is_event) {
        return is_event ? ROUTE_EVENT_KEY : ROUTE_FAST;
    }
    if (knows_place(ip, receiver) && (present || can_fill(receiver->as.table))) {
        return needs_barrier(receiver->as.table, value) ? ROUTE_BARRIER : ROUTE_FAST;
    }
    return present || (profile_site_searches(ip) && can_fill(receiver->as.table)) ? ROUTE_UNCACHED : ROUTE_NEW_KEY;
}

// Of two operands, the one whose handler is used; failing that, the one with a metatable.
static const Value *owner_among(const Operation *operation, const Value *left, const Value *right) {
    const bool is_left = !is_nil(found_handler(operation, left)) ||
                         (is_nil(found_handler(operation, right)) && metatable_of(operation->L->global, left) != NULL);
    return is_left ? left : right;
}

static bool settle(const Operation *operation, const Value *receiver, Route route) {
    note_receiver(operation, receiver);
    operation->observation->route = route;
    return true;
}

static bool settle_by_handler(const Operation *operation, const Value *owner, bool has_path) {
    return settle(operation, owner, route_to_handler(operation, owner, has_path));
}

static bool answers_at_once(const Operation *operation, const Value *left, const Value *right) {
    return has_known_function(answering_metatable(operation->L->global, operation->event, left, right),
                              operation->event);
}

static bool observe_comparison(const Operation *operation, const Value *left, const Value *right) {
    const Global *g = operation->L->global;
    const bool alike = (is_table(left) && is_table(right)) || (is_userdata(left) && is_userdata(right));
    if (operation->event != EVENT_EQ) {
        if ((is_number(left) && is_number(right)) || (is_string(left) && is_string(right))) {
            return false;
        }
    } else if (!alike || left->as.object == right->as.object ||
               (metatable_of(g, left) == NULL && metatable_of(g, right) == NULL)) {
        return false;
    }
    const Value *owner = owner_among(operation, left, right);
    if (operation->event == EVENT_EQ && is_nil(found_handler(operation, owner))) {
        return settle(operation, owner,
                      is_flagged(operation, left) && is_flagged(operation, right) ? ROUTE_ABSENT : ROUTE_UNFLAGGED);
    }
    const Op *ip = operation->ip;
    const bool is_settled =
        ip->kind != KIND_compare_event && (ip->misses >= MOST_MISSES || own_metatable(left) == NULL);
    const bool takes_either = g->rules != PERIGEE_RULES_51 &&
                              (own_metatable(left) != NULL || own_metatable(right) != NULL) &&
                              answers_at_once(operation, left, right);
    return settle_by_handler(operation, owner,
                             operation->opcode < OP_JEQK && is_settled &&
                                 (takes_either || (alike && metatable_of(g, left) == metatable_of(g, right))));
}

static bool observe_binary(const Operation *operation, const Value *left, const Value *right) {
    const uint8_t kind = operation->ip->kind;
    const bool expects_event = kind >= KIND_binary_rr_event && kind <= KIND_binary_kr_event;
    return !(is_number(left) && is_number(right)) &&
           settle_by_handler(operation, owner_among(operation, left, right),
                             expects_event && answers_at_once(operation, left, right));
}

static bool observe_length(const Operation *operation, const Value *operand) {
    if (is_string(operand) || (is_table(operand) && operand->as.table->metatable == NULL)) {
        return false;
    }
    if (is_nil(found_handler(operation, operand))) {
        return settle(operation, operand, route_without_handler(operation, operand));
    }
    const bool has_path = own_metatable(operand) != NULL && operation->L->global->rules != PERIGEE_RULES_51;
    return settle_by_handler(operation, operand, has_path);
}

static bool observe_concat(const Operation *operation, const Value *first, size_t count) {
    const bool is_pair = count == 2;
    while (count > 0 && (is_string(&first[count - 1]) || is_number(&first[count - 1]))) {
        count--;
    }
    if (count == 0) {
        return false;
    }
    const Value *owner = is_pair ? owner_among(operation, first, first + 1) : &first[count - 1];
    return settle_by_handler(operation, owner, is_pair && own_metatable(owner) != NULL);
}

// The value that an operand stands for, or a nil if it stands for none.
static Value operand_value(const Value *base, uint8_t kind, int32_t number) {
    const Value *value = &absent_value;
    if (kind == OPERAND_INTEGER) {
        return integer_value(number);
    }
    if (kind == OPERAND_IN) {
        value = &base[number];
    } else if (kind == OPERAND_CONSTANT || kind == OPERAND_NUMBER || kind == OPERAND_NAME) {
        value = &running_proto(base)->constants[number];
    } else if (kind == OPERAND_UPVALUE) {
        value = base[-1].as.closure->upvalues[number]->location;
    }
    return (Value){.as = value->as, .tag = value->tag};
}

bool profile_observe(lua_State *L, Value *base, uint32_t position, Observation *observation) {
    const Proto *proto = running_proto(base);
    const Instruction instruction = proto->code[position];
    const Opcode opcode = (Opcode)instruction.opcode;
    const Operation operation = {L, &proto->ops[position], base, opcode, profile_event_of(instruction), observation};
    const Value *a = &base[instruction.a];
    const Value b = operand_value(base, opcode_info[opcode].b, instruction.b);
    const Value c = operand_value(base, opcode_info[opcode].c, instruction.c);
    *observation = (Observation){0};
    switch (operation.event) {
    case EVENT_NONE:
        return false;
    case EVENT_INDEX:
        return settle(&operation, &b, route_of_read(&operation, &b, &c));
    case EVENT_NEWINDEX: {
        const Value *receiver = opcode == OP_SETTABUP ? &b : a;
        return settle(&operation, receiver, route_of_store(&operation, receiver, &c, receiver == a ? &b : a));
    }
    case EVENT_CALL:
        return !is_function(a) && settle_by_handler(&operation, a, false);
    case EVENT_CLOSE:
        a += opcode == OP_TFORPREP ? LOOP_CLOSING : 0;
        return !is_falsy(a) && settle_by_handler(&operation, a, false);
    case EVENT_LEN:
        return observe_length(&operation, &b);
    case EVENT_CONCAT:
        return observe_concat(&operation, &base[instruction.b], (size_t)instruction.c);
    case EVENT_EQ:
    case EVENT_LT:
    case EVENT_LE:
        return opcode >= OP_JGTK ? observe_comparison(&operation, &b, a) : observe_comparison(&operation, a, &b);
    case EVENT_UNM:
    case EVENT_BNOT:
        return !is_number(&b) && settle_by_handler(&operation, &b, own_metatable(&b) != NULL);
    default:
        if (opcode_binary_form(opcode) == BINARY_CONSTANT_LEFT) {
            return observe_binary(&operation, &c, &b);
        }
        return observe_binary(&operation, &b, &c);
    }
}
