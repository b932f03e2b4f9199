#include "vm/exec/general.h"

#include "vm/exec/call.h"
#include "vm/exec/error.h"
#include "vm/exec/finalize.h"
#include "vm/exec/limits.h"
#include "vm/exec/steps/call.h"
#include "vm/exec/steps/loop.h"

// How far past a NEWTABLE its constructor's stores are looked for.
enum { LONGEST_CONSTRUCTOR_SCAN = 256 };

static bool takes_open_list(Instruction instruction) {
    return opcode_info[instruction.opcode].b == OPERAND_LIST && instruction.b == LIST_OPEN;
}

void general_save_state(lua_State *L, Op *ip, Value *base) {
    L->frame->ip = ip;
    if (!takes_open_list(op_instruction(base, ip))) {
        L->top = registers_end(base);
    }
}

static Op *next_or_call(lua_State *L, Op *ip, Value *callee, Finish finish) {
    return callee == NULL ? ip + 1 : call_begin(L, callee, link_for(finish, 1));
}

// Steps that cannot miss serve here too.
static Op *follow(lua_State *L, Step outcome, const Cursor *at) {
    return outcome == STEP_DONE ? at->ip + 1 : outcome == STEP_POLL ? limits_poll_at(L, at->ip) : at->ip;
}

// The register, constant or upvalue that an operand of an instruction stands for.
static const Value *operand(const Value *base, uint8_t kind, int32_t number) {
    switch (kind) {
    case OPERAND_CONSTANT:
    case OPERAND_NUMBER:
    case OPERAND_NAME:
        return &running_proto(base)->constants[number];
    case OPERAND_UPVALUE:
        return base[-1].as.closure->upvalues[number]->location;
    default:
        return &base[number];
    }
}

static Op *access(lua_State *L, Op *ip, Value *base, Instruction instruction) {
    const OpcodeInfo *info = &opcode_info[instruction.opcode];
    const Value index = integer_value(instruction.c);
    Value *a = &base[instruction.a];
    const Value *b = operand(base, info->b, instruction.b);
    const Value *key = info->c == OPERAND_INTEGER ? &index : operand(base, info->c, instruction.c);
    if (info->event == EVENT_INDEX) {
        if (instruction.opcode == OP_SELF) {
            copy_value(a + 1, b);
        }
        return next_or_call(L, ip, resolve_index(L, b, key, a), FINISH_STORE);
    }
    const bool to_upvalue = instruction.opcode == OP_SETTABUP;
    const KeyOrigin origin = info->c == OPERAND_NAME ? KEY_CONSTANT : KEY_COMPUTED;
    return next_or_call(L, ip, resolve_newindex(L, to_upvalue ? b : a, key, to_upvalue ? a : b, origin),
                        FINISH_DISCARD);
}

static Op *arithmetic(lua_State *L, Op *ip, Value *base, Instruction instruction) {
    const Opcode opcode = (Opcode)instruction.opcode;
    const Value *b = &base[instruction.b];
    const Value *c = opcode_is_binary(opcode) ? operand(base, opcode_info[opcode].c, instruction.c) : b;
    const bool swapped = opcode_is_binary(opcode) && opcode_binary_form(opcode) == BINARY_CONSTANT_LEFT;
    Value *callee =
        resolve_arithmetic(L, (Event)opcode_info[opcode].event, swapped ? c : b, swapped ? b : c, &base[instruction.a]);
    return next_or_call(L, ip, callee, FINISH_STORE);
}

static Op *compare(lua_State *L, Op *ip, const Value *base, Instruction instruction) {
    const Opcode opcode = (Opcode)instruction.opcode;
    const OpcodeInfo *info = &opcode_info[opcode];
    const Value *a = &base[instruction.a];
    const Value *b = operand(base, info->b, instruction.b);
    const bool swapped = opcode >= OP_JGTK;
    bool truth = false;
    Value *callee = resolve_comparison(L, info->event == EVENT_NONE ? EVENT_EQ : (Event)info->event, swapped ? b : a,
                                       swapped ? a : b, &truth);
    const bool jumps = truth == opcode_jumps_when_true(opcode);
    if (callee != NULL) {
        return call_begin(L, callee, link_for(jumps ? FINISH_JUMP_IF : FINISH_JUMP_IF_NOT, 1));
    }
    return jumps ? ip->y.target : ip + 1;
}

Op *general_collect(lua_State *L, Op *ip, Value *dead) {
    if (UNLIKELY(collector_is_due(L->global))) {
        L->top = dead;
        collect_some(L);
    }
    return ip + 1;
}

Op *general_continue_concat(lua_State *L) {
    Frame *frame = L->frame;
    Op *ip = frame->ip;
    Value *first = register_at(frame->base, ip->b);
    L->top = registers_end(frame->base);
    Value *callee = resolve_concat(L, first, &frame->pending);
    if (callee != NULL) {
        return call_begin(L, callee, link_for(FINISH_CONCAT, 1));
    }
    copy_value(register_at(frame->base, ip->a), first);
    return general_collect(L, ip, ip->a > ip->b ? L->top : first + 1);
}

Shape *general_constructor_shape(Global *g, Proto *proto, uint32_t position) {
    const Instruction creation = proto->code[position];
    if (creation.b > SHAPE_MAX_KEYS) {
        return g->shapes.dictionary;
    }
    Shape *shape = g->shapes.empty;
    const size_t end = smaller_size(proto->code_count, (size_t)position + LONGEST_CONSTRUCTOR_SCAN);
    for (size_t at = position + 1, seen = 0; at < end && seen < creation.b; at++) {
        const Instruction store = proto->code[at];
        if (store.opcode < OP_SETTABLE || store.opcode > OP_SETFIELDK || store.a != creation.a) {
            continue;
        }
        if (store.opcode < OP_SETFIELD || proto->constants[store.c].tag != TAG_SHORT_STRING) {
            break;
        }
        String *key = proto->constants[store.c].as.string;
        Shape *longer = shape_find(shape, key) != 0 ? shape : shape_add(g, shape, key, KEY_CONSTANT);
        if (longer == NULL) {
            break;
        }
        shape = longer;
        seen++;
    }
    // Only the prototype can keep the shape alive while the table is being allocated.
    return shape == g->shapes.empty || proto_keep(g, proto, &shape->header) ? shape : g->shapes.empty;
}

Table *general_new_table(lua_State *L, Op *ip, size_t field_count) {
    Value *base = L->frame->base;
    Proto *proto = running_proto(base);
    const uint32_t position = op_position(proto, ip);
    const Instruction creation = proto->code[position];
    Shape *shape = general_constructor_shape(L->global, proto, position);
    return table_new(L, &base[creation.a], shape, (size_t)creation.c, larger_size(field_count, creation.b));
}

void general_set_list(lua_State *L, const Value *source, size_t offset, size_t count) {
    if (!is_table(source)) {
        error_type(L, source, "index");
    }
    Table *table = source->as.table;
    if (table_is_frozen(table)) {
        error_frozen(L);
    }
    table_reserve_array(L, table, offset + count);
    for (size_t index = 0; index < count; index++) {
        copy_value(&table->array[offset + index], &source[index + 1]);
        barrier_value(L->global, table, &source[index + 1]);
    }
}

void general_new_closure(lua_State *L, Proto *proto, Value *base, Value *target) {
    const LuaClosure *enclosing = base[-1].as.closure;
    LuaClosure *closure = closure_new(L, proto);
    // A closure that lacks upvalues must not be left in a register if memory runs out.
    set_object(L->top++, closure);
    for (size_t index = 0; index < proto->upvalue_count; index++) {
        const UpvalueInfo *info = &proto->upvalues[index];
        Upvalue *upvalue =
            info->in_register ? upvalue_capture(L, &base[info->index]) : enclosing->upvalues[info->index];
        closure->upvalues[index] = upvalue;
        barrier_object(L->global, closure, upvalue);
    }
    copy_value(target, --L->top);
}

static void copy_varargs(lua_State *L, Instruction instruction) {
    const size_t count = L->frame->link.shift - 1U - running_proto(L->frame->base)->parameter_count;
    if (instruction.c == LIST_OPEN) {
        stack_ensure(L, count);
        charge_steps(L->global, count / LONGEST_FREE_LIST);
    }
    Value *base = L->frame->base;
    L->top = move_results(&base[instruction.a], base - 1 - count, count, instruction.c - 1);
}

// Closes the upvalues, and starts closing one variable. The instruction runs again when that is done.
static Op *close_variables(lua_State *L, const Value *level) {
    upvalues_close(L, level);
    if (L->to_close < level) {
        return NULL;
    }
    return call_begin(L, resolve_close(L, close_take(L), &absent_value), link_for(FINISH_REPEAT, 0));
}

static Op *return_from(lua_State *L, Value *base, Instruction instruction) {
    Value *first = &base[instruction.a];
    if (L->to_close >= base && L->top <= L->to_close) {
        error_runtime(L, "to-be-closed variable is among the results"); // only in a crafted file
    }
    Op *closing = close_variables(L, base);
    if (closing != NULL) {
        return closing;
    }
    if (!takes_open_list(instruction)) {
        L->top = first + instruction.b - 1;
    }
    return call_leave(L, first);
}

static double loop_number(lua_State *L, const Value *value, const char *role, Value *number) {
    copy_value(number, value);
    if (!is_number(value) &&
        !(is_string(value) && number_parse(value->as.string->bytes, value->as.string->length, number))) {
        error_runtime(L, "bad 'for' %s (number expected, got %s)", role, error_type_name(L->global, value));
    }
    return as_float(number);
}

// Returns false if the loop does not run.
static bool prepare_integer_loop(lua_State *L, Value *loop) {
    const int64_t step = loop[LOOP_STEP].as.integer;
    if (step == 0) {
        error_runtime(L, "'for' step is zero");
    }
    Value bound;
    const double as_number = loop_number(L, &loop[LOOP_LAST], "limit", &bound);
    int64_t limit = bound.as.integer;
    if (is_float(&bound) && float_fits_integer(as_number)) {
        limit = step > 0 ? float_floor(as_number) : float_ceiling(as_number);
    } else if (is_float(&bound)) {
        // A NaN counts as below every integer.
        if ((as_number > 0) != (step > 0)) {
            return false;
        }
        limit = step > 0 ? INT64_MAX : INT64_MIN;
    }
    return begin_integer_loop(loop, limit);
}

static bool prepare_loop(lua_State *L, Value *loop) {
    if (is_integer(&loop[LOOP_INDEX]) && is_integer(&loop[LOOP_STEP])) {
        return prepare_integer_loop(L, loop);
    }
    Value scratch;
    const double limit = loop_number(L, &loop[LOOP_LAST], "limit", &scratch);
    const double step = loop_number(L, &loop[LOOP_STEP], "step", &scratch);
    const double first = loop_number(L, &loop[LOOP_INDEX], "initial value", &scratch);
    if (step == 0) {
        error_runtime(L, "'for' step is zero");
    }
    set_float(&loop[LOOP_INDEX], first);
    set_float(&loop[LOOP_LAST], limit);
    set_float(&loop[LOOP_STEP], step);
    set_float(&loop[LOOP_VARIABLE], first);
    return !(step > 0 ? limit < first : first < limit);
}

static Op *control(lua_State *L, Op *ip, Value *base, Instruction instruction) {
    Value *a = &base[instruction.a];
    Cursor at = cursor_at(ip, base);
    switch ((Opcode)instruction.opcode) {
    case OP_JLOADFALSE:
        set_boolean(a, false);
        return ip->y.target;
    case OP_CALL:
    case OP_TAILCALL:
        L->top = a + 1 + argument_count(L, ip, a);
        return instruction.opcode == OP_CALL ? call_begin(L, a, ip->x.link) : call_in_tail(L, ip, a);
    case OP_RETURN:
        return return_from(L, base, instruction);
    case OP_VARARG:
        copy_varargs(L, instruction);
        return ip + 1;
    case OP_CLOSURE:
        general_new_closure(L, ip->x.proto, base, a);
        return general_collect(L, ip, a + 1);
    case OP_CLOSE: {
        Op *closing = close_variables(L, a);
        return closing != NULL ? closing : ip + 1;
    }
    case OP_TOCLOSE:
        close_mark(L, a);
        return ip + 1;
    case OP_FORPREP:
        return prepare_loop(L, a) ? ip + 1 : ip->y.target;
    case OP_FORLOOP:
        return follow(L, is_integer(a) ? step_for_loop(L, &at) : step_for_loop_float(L, &at), &at);
    case OP_TFORPREP:
        close_mark(L, &a[LOOP_CLOSING]);
        forget_traversal(&a[LOOP_CLOSING]);
        // To a hook, the first call of the iterator is part of entering the loop.
        L->frame->link.flags |= ip->y.target->kind == KIND_trace ? FRAME_HOOKED : 0;
        return ip->y.target;
    case OP_TFORCALL:
        forget_traversal(&a[LOOP_CLOSING]);
        L->top = move_results(&a[LOOP_KEY], a, LOOP_CLOSING, LUA_MULTRET);
        return call_begin(L, &a[LOOP_KEY], ip->x.link);
    default:
        INVARIANT(instruction.opcode == OP_TFORLOOP);
        return follow(L, step_iterate_loop(L, &at), &at);
    }
}

static Op *execute_simple(lua_State *L, Op *ip, Value *base, Instruction instruction) {
    const Opcode opcode = (Opcode)instruction.opcode;
    Value *a = &base[instruction.a];
    switch (opcode) {
    case OP_MOVE:
    case OP_GETUPVAL:
        copy_value(a, operand(base, opcode_info[opcode].b, instruction.b));
        break;
    case OP_LOADK:
        copy_value(a, operand(base, OPERAND_CONSTANT, instruction.c));
        break;
    case OP_LOADINT:
        set_integer(a, instruction.c);
        break;
    case OP_LOADNIL:
        move_results(a, a, 0, instruction.b);
        break;
    case OP_LOADFALSE:
    case OP_LOADTRUE:
        set_boolean(a, opcode == OP_LOADTRUE);
        break;
    case OP_SETUPVAL: {
        Upvalue *upvalue = base[-1].as.closure->upvalues[instruction.b];
        copy_value(upvalue->location, a);
        barrier_value(L->global, upvalue, a);
        break;
    }
    case OP_NEWTABLE:
        general_new_table(L, ip, 0);
        return general_collect(L, ip, a + 1);
    case OP_SETLIST:
        general_set_list(L, a, (size_t)instruction.c, argument_count(L, ip, a));
        break;
    case OP_NOT:
        set_boolean(a, is_falsy(&base[instruction.b]));
        break;
    case OP_LEN:
        return next_or_call(L, ip, resolve_length(L, &base[instruction.b], a), FINISH_STORE);
    case OP_CONCAT:
        L->frame->pending = (uint32_t)instruction.c;
        return general_continue_concat(L);
    case OP_JUMP: {
        Cursor at = cursor_at(ip, base);
        return instruction.c < 0 ? follow(L, loop_back(L, &at), &at) : ip->y.target;
    }
    case OP_JTRUE:
    case OP_JFALSE:
        return is_falsy(a) == (opcode == OP_JFALSE) ? ip->y.target : ip + 1;
    default:
        INVARIANT(opcode == OP_JTRUESET || opcode == OP_JFALSESET);
        if (is_falsy(&base[instruction.b]) == (opcode == OP_JFALSESET)) {
            copy_value(a, &base[instruction.b]);
            return ip->y.target;
        }
        break;
    }
    return ip + 1;
}

Op *general_execute(lua_State *L, Op *ip, Value *base) {
    const Instruction instruction = op_instruction(base, ip);
    const Opcode opcode = (Opcode)instruction.opcode;
    L->frame->ip = ip;
    if (!takes_open_list(instruction)) {
        L->top = registers_end(base);
    }
    if (opcode >= OP_GETTABUP && opcode <= OP_SETFIELDK) {
        return access(L, ip, base, instruction);
    }
    if (opcode >= OP_ADD && opcode <= OP_BNOT) {
        return arithmetic(L, ip, base, instruction);
    }
    if (opcode >= OP_JEQ && opcode <= OP_JNGEK) {
        return compare(L, ip, base, instruction);
    }
    return opcode >= OP_JLOADFALSE ? control(L, ip, base, instruction) : execute_simple(L, ip, base, instruction);
}
