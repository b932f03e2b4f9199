#include "vm/ffi/call.h"

#include <errno.h>

#include "lauxlib.h"
#include "vm/ffi/convert.h"
#include "vm/ffi/initializer.h"
#include "vm/ffi/interface.h"
#include "vm/ffi/metatype.h"

// The function is at index 1, so argument n is at index n + 1.
enum { FIRST_ARGUMENT = 2 };

typedef void (*Function)(void);

_Static_assert(sizeof(Function) == sizeof(void *), "POSIX lets a data pointer hold a function's address");

// A variadic argument after C's default promotions.
typedef union {
    int truth;
    intptr_t integer;
    double number;
    long double extended;
    void *pointer;
} Promoted;

static inline lua_State *enter_c(lua_State *L, CState *state) {
    lua_State *outer_caller = state->caller;
    state->caller = L;
    errno = state->error_number;
    return outer_caller;
}

static _Noreturn void raise_failure(lua_State *L, CState *state) {
    CFailure failure = state->failure;
    state->failure = CFAILURE_NONE;
    if (failure == CFAILURE_ERROR) {
        lua_error(L);
    }
    cstate_error(L, "stack overflow in callback");
}

static inline void leave_c(lua_State *L, CState *state, lua_State *outer_caller) {
    state->error_number = errno;
    state->caller = outer_caller;
    if (state->failure != CFAILURE_NONE) {
        raise_failure(L, state);
    }
}

static ffi_type *promote(lua_State *L, int index, Promoted *value) {
    int kind = lua_type(L, index);
    if (kind == LUA_TNUMBER && lua_isinteger(L, index)) {
        // An integer fills its register or stack slot, so that it can be read as any integer type up to that size.
        value->integer = (intptr_t)lua_tointeger(L, index);
        return sizeof(intptr_t) == sizeof(int64_t) ? &ffi_type_sint64 : &ffi_type_sint32;
    }
    if (kind == LUA_TNUMBER) {
        value->number = lua_tonumber(L, index);
        return &ffi_type_double;
    }
    if (kind == LUA_TBOOLEAN) {
        value->integer = 0;
        value->truth = lua_toboolean(L, index);
        return &ffi_type_sint;
    }
    const CData *cdata = kind == LUA_TUSERDATA ? cdata_test(L, index) : NULL;
    if (cdata != NULL && cdata->type->kind == CKIND_LONG_DOUBLE) {
        memcpy(&value->extended, cdata->address, sizeof value->extended);
        return &ffi_type_longdouble;
    }
    bool is_complex = cdata != NULL && cdata->type->kind == CKIND_RECORD && cdata->type->record->is_complex;
    if (is_complex || !cconvert_find_address(L, index, &value->pointer)) {
        const char *name = cdata_push_type_name(L, index);
        luaL_argerror(L, index - 1, lua_pushfstring(L, "cannot pass '%s' as a variadic argument", name));
    }
    return &ffi_type_pointer;
}

static int push_result(lua_State *L, CType *type, const void *source) {
    if (type->kind == CKIND_VOID) {
        return 0;
    }
    cconvert_push(L, type, source);
    if (type->kind == CKIND_RECORD) {
        cdata_adopt_finalizer(L, lua_touserdata(L, -1));
    }
    return 1;
}

// Fills the slots of the fixed arguments, and returns how many of `values` now point at them.
static unsigned store_fixed(lua_State *L, const CInterface *interface, unsigned char *slots, void **values) {
    unsigned count = 0;
    memset(slots, 0, interface->slots_size);
    for (int i = 0; i < interface->count; i++) {
        const CArgument *argument = &interface->arguments[i];
        unsigned char *slot = slots + argument->offset;
        cinitializer_store(L, argument->type, slot, 0, FIRST_ARGUMENT + i, i + 1);
        values[count++] = slot;
        if (argument->is_split) {
            values[count++] = slot + sizeof(uint64_t);
        }
    }
    return count;
}

static int call_through_libffi(lua_State *L, CInterface *interface, Function function, int count) {
    CType *type = interface->result;
    int further_count = count - interface->count;
    // libffi writes at least a whole register as the result.
    size_t result_size = (size_t)cstate_round_up(type->kind == CKIND_RECORD ? type->size : 1, CINTERFACE_SLOT_SIZE);
    size_t size = interface->slots_size + (size_t)further_count * CINTERFACE_SLOT_SIZE + result_size;
    _Alignas(CINTERFACE_SLOT_SIZE) unsigned char small[512];
    unsigned char *slots =
        size <= sizeof small ? small
                             : cstate_align(lua_newuserdatauv(L, size + CINTERFACE_SLOT_SIZE, 0), CINTERFACE_SLOT_SIZE);
    void *values[2 * CTYPE_MAX_PARAMETERS];
    unsigned value_count = store_fixed(L, interface, slots, values);
    unsigned char *slot = slots + interface->slots_size;

    ffi_cif *cif = &interface->cif;
    if (further_count > 0) {
        ffi_type *further[CTYPE_MAX_PARAMETERS];
        for (int i = 0; i < further_count; i++, slot += CINTERFACE_SLOT_SIZE) {
            Promoted value = {0};
            _Static_assert(sizeof value <= CINTERFACE_SLOT_SIZE, "a promoted argument takes one slot");
            further[i] = promote(L, FIRST_ARGUMENT + interface->count + i, &value);
            values[value_count++] = memcpy(slot, &value, sizeof value);
        }
        cif = cinterface_push_variadic(L, interface, further, further_count);
    }

    void *result = memset(slot, 0, result_size);
    lua_State *outer_caller = enter_c(L, type->state);
    ffi_call(cif, function, result, values);
    leave_c(L, type->state, outer_caller);
    if ((ctype_is_integer(type) || type->kind == CKIND_BOOL) && type->size < sizeof(ffi_arg)) {
        ffi_arg widened = 0;
        memcpy(&widened, result, sizeof widened);
        cconvert_push_register(L, type, widened);
        return 1;
    }
    return push_result(L, type, result);
}

#if CPASSING_SYSTEM_V

typedef struct {
    uint64_t first, second;
} IntegerPair;

typedef struct {
    double first, second;
} FloatingPair;

// The ABI fills the integer and the floating-point registers independently, and a function ignores those it has no
// parameter for. One call that loads them all therefore suits every signature that needs no stack. It is made as a
// variadic call, which also sets %al, as a variadic function requires and any other ignores.
#define CALL(Result, function, words)                                                                                  \
    ((Result(*)(uint64_t, ...))(function))((words)[0].bits, (words)[1].bits, (words)[2].bits, (words)[3].bits,         \
                                           (words)[4].bits, (words)[5].bits, (words)[6].number, (words)[7].number,     \
                                           (words)[8].number, (words)[9].number, (words)[10].number,                   \
                                           (words)[11].number, (words)[12].number, (words)[13].number)

#ifdef __clang__
__attribute__((no_sanitize("function")))
#endif
static inline void
invoke(Function function, const CInterface *interface, const CWord *words, CWord *result) {
    const CWordClass *classes = interface->result_words;
    if (cinterface_returns_mixed_pair(interface)) {
        CMixedPair pair = CALL(CMixedPair, function, words);
        bool is_floating_first = classes[0] == CWORD_FLOATING;
        result[is_floating_first].bits = pair.integer;
        result[!is_floating_first].number = pair.floating;
    } else if (classes[0] == CWORD_INTEGER) {
        IntegerPair pair = CALL(IntegerPair, function, words);
        memcpy(result, &pair, sizeof pair);
    } else {
        FloatingPair pair = CALL(FloatingPair, function, words);
        memcpy(result, &pair, sizeof pair);
    }
}

static inline void load_fixed(lua_State *L, const CArgument *argument, int index, CWord *words) {
    const CType *type = argument->type;
    CWord *word = &words[argument->registers[0]];
    if (type->kind <= CKIND_UINT64) {
        word->bits = cconvert_to_integer(L, type, index, index - 1);
    } else if (type->kind == CKIND_DOUBLE) {
        word->number = cconvert_to_double(L, type, index, index - 1);
    } else if (type->kind == CKIND_POINTER) {
        word->bits = (uintptr_t)cconvert_to_pointer(L, type, index, index - 1);
    } else {
        CWord value[2] = {{0}, {0}};
        cinitializer_store(L, type, value, 0, index, index - 1);
        *word = value[0];
        if (argument->word_count == 2) {
            words[argument->registers[1]] = value[1];
        }
    }
}

// Returns false if the further arguments do not all fit in registers.
static bool load_further(lua_State *L, const CInterface *interface, int count, CWord *words) {
    unsigned integers = interface->integer_registers, floats = interface->floating_registers;
    for (int i = interface->count; i < count; i++) {
        Promoted value;
        const ffi_type *type = promote(L, FIRST_ARGUMENT + i, &value);
        if (type == &ffi_type_double && floats < CINTERFACE_FLOATING_REGISTERS) {
            words[CINTERFACE_INTEGER_REGISTERS + floats++].number = value.number;
        } else if (type != &ffi_type_double && type != &ffi_type_longdouble &&
                   integers < CINTERFACE_INTEGER_REGISTERS) {
            words[integers++].bits = (uint64_t)value.integer;
        } else {
            return false;
        }
    }
    return true;
}

static inline int call_function(lua_State *L, CInterface *interface, Function function, int count) {
    static const CWord zeros[CINTERFACE_REGISTERS] = {{0}};
    CWord words[CINTERFACE_REGISTERS], result[2];
    memcpy(words, zeros, sizeof words);
    if (!interface->is_direct || (count > interface->count && !load_further(L, interface, count, words))) {
        return call_through_libffi(L, interface, function, count);
    }
    for (int i = 0; i < interface->count; i++) {
        load_fixed(L, &interface->arguments[i], FIRST_ARGUMENT + i, words);
    }
    CType *type = interface->result;
    lua_State *outer_caller = enter_c(L, type->state);
    invoke(function, interface, words, result);
    leave_c(L, type->state, outer_caller);
    return push_result(L, type, result);
}

#else

static int call_function(lua_State *L, CInterface *interface, Function function, int count) {
    return call_through_libffi(L, interface, function, count);
}

#endif

static int call_other(lua_State *L, const CType *type) {
    if (!cmetatype_push_handler(L, type, "__call")) {
        cstate_error(L, "'%s' is not callable", ctype_push_name(L, type, false));
    }
    return cmetatype_delegate(L);
}

static void check_count(lua_State *L, const CInterface *interface, int count) {
    if (count < interface->count || !interface->is_variadic) {
        cstate_error(L, "wrong number of arguments for function call (expected %s%d, got %d)",
                     interface->is_variadic ? "at least " : "", interface->count, count);
    }
    if (count > CTYPE_MAX_PARAMETERS) {
        cstate_error(L, "too many arguments for function call (the limit is %d)", CTYPE_MAX_PARAMETERS);
    }
}

int ccall_call(lua_State *L) {
    const CData *cdata = cdata_self(L, CSEAL_DATA);
    const CType *type = cdata->type;
    if (type->signature == NULL) {
        return call_other(L, type);
    }
    CInterface *interface = type->signature->interface;
    if (interface == NULL) {
        interface = cinterface_prepare(L, cdata_pointee(cdata));
    }
    int count = lua_gettop(L) - 1;
    if (count != interface->count) {
        check_count(L, interface, count);
    }
    if (cdata->address == NULL) {
        cstate_error(L, "attempt to call a null pointer");
    }
    if (type->state->has_lost_callbacks) {
        cstate_error(L, "cannot call C once closing the state has freed its callbacks");
    }
    Function function = NULL;
    memcpy(&function, &cdata->address, sizeof function);
    return call_function(L, interface, function, count);
}
