#include "vm/ffi/interface.h"

#include <string.h>

static CPassing check_passing(lua_State *L, const CType *type) {
    CPassing passing = cpassing_of(L, type);
    if (passing.description == NULL) {
        cstate_error(L, "cannot pass or return '%s' by value: %s", ctype_push_name(L, type, false),
                     type->size == CTYPE_UNKNOWN ? "its size is unknown" : "libffi cannot describe it");
    }
    return passing;
}

static void check_prepared(lua_State *L, ffi_status status) {
    if (status != FFI_OK) {
        cstate_error(L, "libffi cannot prepare this call (status %d)", (int)status);
    }
}

// An argument gets registers for all of its words or for none.
static void assign_registers(CInterface *interface, CArgument *argument, const CWordClass *words) {
    unsigned integers = interface->integer_registers, floats = interface->floating_registers;
    uint8_t count = 0;
    for (; count < 2 && words[count] != CWORD_NONE; count++) {
        argument->registers[count] =
            (uint8_t)(words[count] == CWORD_INTEGER ? integers++ : CINTERFACE_INTEGER_REGISTERS + floats++);
    }
    if (count == 0 || integers > CINTERFACE_INTEGER_REGISTERS || floats > CINTERFACE_FLOATING_REGISTERS) {
        interface->is_direct = false;
        return;
    }
    interface->integer_registers = (uint8_t)integers;
    interface->floating_registers = (uint8_t)floats;
    argument->word_count = count;
    // libffi 3.4.4 copies both words of such a record to its integer register. From the last one, the second word
    // overflows into the first floating-point argument.
    argument->is_split = CPASSING_SYSTEM_V && words[0] == CWORD_INTEGER && words[1] == CWORD_FLOATING;
}

static ffi_type *plan_result(lua_State *L, CInterface *interface) {
    CPassing passing = check_passing(L, interface->result);
    memcpy(interface->result_words, passing.words, sizeof passing.words);
    interface->is_direct =
        CPASSING_SYSTEM_V && (interface->result->kind == CKIND_VOID || passing.words[0] != CWORD_NONE);
    // The address for a result in memory takes the first register.
    interface->integer_registers = passing.words[0] == CWORD_NONE && passing.description->type == FFI_TYPE_STRUCT;
    return passing.description;
}

CInterface *cinterface_prepare(lua_State *L, const CType *function) {
    CSignature *signature = function->signature;
    size_t count = (size_t)signature->count;
    // A refused call must not use up the arena each time it is tried.
    size_t slots_size = 0;
    check_passing(L, function->target);
    for (size_t i = 0; i < count; i++) {
        check_passing(L, signature->parameters[i]);
        slots_size += (size_t)cstate_round_up(signature->parameters[i]->size, CINTERFACE_SLOT_SIZE);
    }
    if (slots_size > CPASSING_MAX_BYTES || (signature->is_variadic && count == 0)) {
        cstate_error(L, count == 0 ? "a variadic function needs a fixed parameter" : "arguments are too large to pass");
    }

    CInterface *interface = cstate_allocate(L, function->state, sizeof *interface + count * sizeof(CArgument));
    ffi_type **types = cstate_allocate(L, function->state, 2 * count * sizeof(ffi_type *));
    unsigned type_count = 0;
    interface->result = function->target;
    interface->count = signature->count;
    interface->is_variadic = signature->is_variadic;
    interface->has_numbers = true;
    ffi_type *result = plan_result(L, interface);
    for (size_t i = 0; i < count; i++) {
        CArgument *argument = &interface->arguments[i];
        CPassing passing = cpassing_of(L, signature->parameters[i]);
        *argument = (CArgument){.type = signature->parameters[i], .offset = interface->slots_size};
        interface->slots_size += (uint32_t)cstate_round_up(argument->type->size, CINTERFACE_SLOT_SIZE);
        interface->has_numbers &= argument->type->kind < CKIND_POINTER;
        assign_registers(interface, argument, passing.words);
        if (argument->is_split) {
            types[type_count++] = &ffi_type_uint64;
        }
        types[type_count++] = argument->is_split ? &ffi_type_double : passing.description;
    }
    check_prepared(L, signature->is_variadic
                          ? ffi_prep_cif_var(&interface->cif, FFI_DEFAULT_ABI, type_count, type_count, result, types)
                          : ffi_prep_cif(&interface->cif, FFI_DEFAULT_ABI, type_count, result, types));
    signature->interface = interface;
    return interface;
}

typedef struct {
    ffi_cif cif;
    ffi_type *types[];
} Variadic;

static void push_new_variadic(lua_State *L, const ffi_cif *fixed, ffi_type *const *further, size_t count) {
    Variadic *variadic = lua_newuserdatauv(L, sizeof *variadic + (fixed->nargs + count) * sizeof(ffi_type *), 0);
    memcpy(variadic->types, fixed->arg_types, fixed->nargs * sizeof(ffi_type *));
    memcpy(variadic->types + fixed->nargs, further, count * sizeof(ffi_type *));
    check_prepared(L, ffi_prep_cif_var(&variadic->cif, FFI_DEFAULT_ABI, fixed->nargs, fixed->nargs + (unsigned)count,
                                       fixed->rtype, variadic->types));
}

ffi_cif *cinterface_push_variadic(lua_State *L, const CInterface *interface, ffi_type *const *further, int count) {
    // One byte for each argument keeps the key of all but the longest calls an interned string.
    char key[sizeof(uintptr_t) + CTYPE_MAX_PARAMETERS];
    uintptr_t identity = (uintptr_t)interface;
    memcpy(key, &identity, sizeof identity);
    for (int i = 0; i < count; i++) {
        key[sizeof identity + (size_t)i] = (char)further[i]->type;
    }
    cstate_push_table(L, interface->result->state, CTABLE_VARIADIC);
    int table = lua_gettop(L);
    lua_pushlstring(L, key, sizeof identity + (size_t)count);
    lua_pushvalue(L, -1);
    if (lua_rawget(L, table) == LUA_TNIL) {
        push_new_variadic(L, &interface->cif, further, (size_t)count);
        lua_pushvalue(L, table + 1);
        lua_pushvalue(L, -2);
        lua_rawset(L, table);
    }
    lua_replace(L, table);
    lua_settop(L, table);
    return &((Variadic *)lua_touserdata(L, table))->cif;
}
