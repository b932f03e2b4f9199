#include "vm/exec/learn.h"

#include "vm/exec/builtin.h"
#include "vm/exec/general.h"
#include "vm/exec/lower.h"
#include "vm/exec/steps/call.h"
#include "vm/exec/steps/store.h"
#include "vm/object/number.h"

// A constructor is watched this many times. Room for more than so many fields is not worth risking on a guess.
enum { CONSTRUCTOR_SAMPLES = 24, MOST_GUESSED_FIELDS = 16 };

// The states of a site, in the order of READ_KINDS and STORE_KINDS.
enum { READ_OWN, READ_INHERITED, READ_FOREIGN, READ_EVENT, READ_ANY };
enum { STORE_OWN, STORE_FILL, STORE_FILL_EVENT, STORE_ADD, STORE_EVENT, STORE_ANY };

#ifdef PERIGEE_NO_INLINE_CACHES
static const bool caches_enabled = false;
#else
static const bool caches_enabled = true;
#endif

void learn_binary(lua_State *L, Op *ip, Value *base) {
    const Instruction instruction = op_instruction(base, ip);
    const Opcode opcode = (Opcode)instruction.opcode;
    const BinaryForm form = opcode_binary_form(opcode);
    const Value *b = &base[instruction.b];
    const Value *c = form == BINARY_REGISTERS ? &base[instruction.c] : &running_proto(base)->constants[instruction.c];
    // The last choice is a numeric kind, as numbers have the most to lose on the general path.
    if (op_may_learn(ip) && !(is_number(b) && is_number(c))) {
        ip->y.count = opcode_info[opcode].event;
        op_install(L, ip, (Kind)(KIND_binary_rr_event + (int)form));
        return;
    }
    if (form != BINARY_REGISTERS) {
        ip->y.constant.number = as_float(c);
    }
    // Where both types keep coming, the integers are usually just the values that a float computation starts from.
    const bool was_floats =
        ip->kind == kind_for_binary(opcode, true) && !event_is_bitwise((Event)opcode_info[opcode].event);
    op_install(L, ip, kind_for_binary(opcode, is_float(b) || is_float(c) || (was_floats && ip->misses == MOST_MISSES)));
}

// The op has met a metamethod, or has stopped meeting one.
void learn_comparison(lua_State *L, Op *ip, Value *base) {
    const Kind plain = (Kind)(KIND_if_equal + (op_instruction(base, ip).opcode - OP_JEQ));
    op_install(L, ip, op_may_learn(ip) && ip->kind != KIND_compare_event ? KIND_compare_event : plain);
}

// Returns the shape under which a site may remember `place` as an offset in c, or null.
static Shape *shape_for_place(lua_State *L, Op *ip, Table *table, const Value *place) {
    Global *g = L->global;
    const ptrdiff_t offset = (const char *)place - (const char *)table->slots;
    if (offset > UINT16_MAX || !table_try_identify(g, table) ||
        !proto_keep(g, running_proto(L->frame->base), &table->shape->header)) {
        return NULL;
    }
    ip->c = (uint16_t)offset;
    return table->shape;
}

static Site *site_for(lua_State *L, const Op *ip, int state, Shape *shape) {
    Global *g = L->global;
    Proto *proto = running_proto(L->frame->base);
    Site *site = state == READ_INHERITED || state == READ_FOREIGN ? ip->x.site : NULL;
    if (site == NULL) {
        site = heap_try_allocate(g, sizeof(Site), TAG_BLOCK);
        site = site != NULL && proto_keep(g, proto, &site->header) ? site : NULL;
    }
    if (site == NULL || (shape != NULL && !proto_keep(g, proto, &shape->header))) {
        return NULL;
    }
    site->shape = shape;
    return site;
}

static bool goes_to_function(Global *g, const Value *receiver, const String *key, Event event) {
    return metatable_if_lacking(receiver, key, shape_bucket(key)) != NULL &&
           is_function(metamethod_of(g, receiver, event));
}

// Returns the state for a receiver that does not have the key, or -1 to decide later.
static int learn_inherited(lua_State *L, Op *ip, int state, const Value *receiver) {
    Global *g = L->global;
    Table *metatable = metatable_of(g, receiver);
    const bool has_shape = is_table(receiver) && !table_is_dictionary(receiver->as.table);
    if (metatable == NULL || (!has_shape && !is_string(receiver) && !is_userdata(receiver)) ||
        inherited_walk(g, metatable, ip->y.key) == NULL) {
        return READ_ANY;
    }
    const Value *slot = inherited_cached(g, metatable, ip->y.key);
    if (slot == NULL) {
        return -1; // the metatable is not warm yet
    }
    Site *site = site_for(L, ip, state, has_shape ? receiver->as.table->shape : NULL);
    if (site == NULL) {
        return READ_ANY;
    }
    site->metatable = metatable;
    site->epoch = g->epoch;
    site->slot = slot;
    ip->x.site = site;
    return has_shape ? READ_INHERITED : READ_FOREIGN;
}

// A new metatable may have the address of the site's old one, and a walk watches only one that is warm.
const Value *learn_chain_again(Global *g, const Op *ip, const Value *receiver) {
    Site *site = ip->x.site;
    Table *metatable = metatable_of(g, receiver);
    if (site->epoch == g->epoch || site->metatable != metatable || metatable == NULL || !is_warm(metatable) ||
        site->shape != (is_table(receiver) ? receiver->as.table->shape : NULL)) {
        return NULL;
    }
    const Value *slot = inherited_walk(g, metatable, ip->y.key);
    if (slot != NULL) {
        site->slot = slot;
        site->epoch = g->epoch;
    }
    return slot;
}

void learn_read(lua_State *L, Op *ip, Value *base) {
    enum { MOST_WAITS = 12 };
    const Opcode opcode = (Opcode)op_instruction(base, ip).opcode;
    const int first = opcode == OP_GETFIELD ? KIND_field_own : opcode == OP_SELF ? KIND_method_own : KIND_global_own;
    const Cursor at = cursor_at(ip, base);
    const Value *receiver = read_receiver(&at, opcode == OP_GETTABUP ? READ_GLOBAL : READ_FIELD);
    const bool is_new = ip->kind == KIND_read_learn;
    const int old_state = is_new ? -1 : ip->kind - first;
    const Value *place = is_table(receiver) ? table_find_name(receiver->as.table, ip->y.key) : NULL;
    int state = READ_ANY;
    if (!caches_enabled || !(is_new || op_may_learn(ip))) {
        state = READ_ANY;
    } else if (goes_to_function(L->global, receiver, ip->y.key, EVENT_INDEX)) {
        state = READ_EVENT;
    } else if (is_new && is_table(receiver) && table_is_dictionary(receiver->as.table) &&
               receiver->as.table->metatable == NULL && is_nil(or_absent(place))) {
        state = -1; // a global or a module's field is often tested once before it is defined
    } else if (place == NULL) {
        state = learn_inherited(L, ip, old_state, receiver);
    } else if (!is_nil(place) || !table_is_dictionary(receiver->as.table)) {
        ip->x.shape = shape_for_place(L, ip, receiver->as.table, place);
        state = ip->x.shape != NULL ? READ_OWN : READ_ANY;
    }
    // A new site counts in x how long it has waited.
    if (state < 0 && (!is_new || ip->x.count++ < MOST_WAITS)) {
        return;
    }
    state = state < 0 ? READ_ANY : state;
    if (state >= READ_EVENT) {
        ip->c = (uint16_t)shape_bucket(ip->y.key);
    }
    if (state != old_state) {
        op_install(L, ip, (Kind)(first + state));
    }
}

// Returns the state for a store of `key` to a table that is not frozen, or -1 to decide later.
static int choose_store(lua_State *L, Op *ip, Table *table, String *key) {
    const Value *place = table_find_name(table, key);
    if (table_is_dictionary(table) && (place == NULL || is_nil(place))) {
        return -1;
    }
    if (place != NULL) {
        ip->x.shape = shape_for_place(L, ip, table, place);
        return ip->x.shape == NULL        ? STORE_ANY
               : key->event != EVENT_NONE ? STORE_FILL_EVENT
               : is_nil(place)            ? STORE_FILL
                                          : STORE_OWN;
    }
    if (key->event != EVENT_NONE || !is_nil(metatable_find(L->global, table->metatable, EVENT_NEWINDEX))) {
        return STORE_ANY;
    }
    Shape *shape = shape_add(L->global, table->shape, key, KEY_CONSTANT);
    if (shape == NULL || !proto_keep(L->global, running_proto(L->frame->base), &shape->header)) {
        return STORE_ANY;
    }
    ip->x.shape = shape;
    ip->c = (uint16_t)((shape->count - 1U) * sizeof(Value));
    return STORE_ADD;
}

void learn_store(lua_State *L, Op *ip, Value *base) {
    const Instruction instruction = op_instruction(base, ip);
    const int first = instruction.opcode == OP_SETFIELD    ? KIND_store_own
                      : instruction.opcode == OP_SETFIELDK ? KIND_store_constant_own
                                                           : KIND_store_global_own;
    const Cursor at = cursor_at(ip, base);
    const Value *receiver = store_receiver(&at, instruction.opcode == OP_SETTABUP ? STORE_GLOBAL : STORE_REGISTER);
    String *key = running_proto(base)->constants[instruction.c].as.string;
    int state = STORE_ANY;
    const bool learning = caches_enabled && op_may_learn(ip);
    if (learning && goes_to_function(L->global, receiver, key, EVENT_NEWINDEX)) {
        state = STORE_EVENT;
    } else if (learning && is_table(receiver) && !table_is_frozen(receiver->as.table)) {
        state = choose_store(L, ip, receiver->as.table, key);
    }
    if (state >= STORE_EVENT) {
        ip->x.key = key;
        ip->c = (uint16_t)shape_bucket(key);
    }
    if (state >= 0) {
        op_install(L, ip, state == STORE_ANY && key->event != EVENT_NONE ? KIND_general : (Kind)(first + state));
    }
}

void learn_computed_store(lua_State *L, Op *ip, Value *base) {
    const Value *receiver = REGISTER(a);
    const Value *key = REGISTER(c);
    const bool replaces_name = key->tag == TAG_SHORT_STRING && is_table(receiver) &&
                               !is_nil(table_get_name(receiver->as.table, key->as.string));
    op_install(L, ip, op_may_learn(ip) && replaces_name ? KIND_set_table_name : KIND_set_table);
}

// Operand c of a call tells whether it is a tail call.
void learn_call(lua_State *L, Op *ip, Value *base) {
    const Value *callee = REGISTER(a);
    const bool is_c = callee->tag == TAG_LIGHT_FUNCTION || callee->tag == TAG_C_CLOSURE;
    const bool learning = op_may_learn(ip);
    if (learning && is_c && builtin_install(L, ip, callee)) {
        ip->y.function = c_function_of(callee);
    } else if (learning && is_c) {
        op_install(L, ip, KIND_call_c);
    } else if (ip->c) {
        op_install(L, ip, KIND_tail_call_other);
    } else if (ip->b == OPEN_COUNT) {
        op_install(L, ip, KIND_call_open);
    } else {
        op_install(L, ip, learning && own_metatable(callee) != NULL ? KIND_call_event : KIND_call);
    }
}

// While it learns, the op keeps its last table in y, which is good only during the collector's cycle x, and the most
// fields seen in c.
Op *learn_new_table(lua_State *L, Op *ip, Value *base) {
    Global *g = L->global;
    save_state(L, ip, base);
    const Table *sample = ip->misses > 0 && ip->x.count == g->collector.cycle ? ip->y.sample : NULL;
    if (ip->misses++ == 0) {
        ip->c = 0;
    } else if (sample != NULL && !table_is_dictionary(sample)) {
        ip->c = (uint16_t)larger_size(ip->c, smaller_size(sample->shape->count, MOST_GUESSED_FIELDS));
    }
    Table *table = general_new_table(L, ip, ip->c);
    ip->x.count = g->collector.cycle;
    ip->y.sample = table;
    if (ip->misses >= CONSTRUCTOR_SAMPLES) {
        ip->x.shape = table->shape;
        ip->b = table->slot_capacity;
        ip->c = (uint16_t)table->array_size;
        ip->y.count = heap_class_of(table_cell_bytes((size_t)ip->b + ip->c));
        const bool is_one_cell = (table->flags & (TABLE_SLOTS_OUTSIDE | TABLE_ARRAY_OUTSIDE)) == 0;
        op_install(L, ip, is_one_cell ? KIND_new_table : KIND_general);
    }
    return general_collect(L, ip, REGISTER(a) + 1);
}
