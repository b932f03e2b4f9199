#include "vm/ffi/callback.h"

#include <errno.h>

#include "lauxlib.h"
#include "vm/ffi/convert.h"
#include "vm/ffi/initializer.h"
#include "vm/ffi/thunk.h"

// Stack slots that a callback needs besides its arguments.
enum { SPARE_SLOTS = 4 };

typedef enum {
    CALLBACK_SPARE,
    CALLBACK_OWNED, // By the script, which may change or free it.
    CALLBACK_SHARED,
} Use;

struct CCallback {
    CState *state;
    CSignature *signature;
    const CInterface *interface;
    ffi_closure *closure; // NULL if `code` is a thunk.
    void *code;
    int function; // A registry reference that the callback keeps for good.
    Use use;
    CCallback *next;
    CCallback *next_spare;
};

struct CInvocation {
    const CCallback *callback;
    void *result;
    void **arguments;       // From libffi, or NULL.
    const CWord *registers; // From a thunk.
    bool has_run;           // The Lua function has returned, and only its result is left to convert.
};

// libffi wants an integer result that is narrower than a register widened to one.
static void write_integer_result(const CType *type, void *result, uint64_t bits) {
    cconvert_write_integer(result, type->size < sizeof(ffi_arg) ? sizeof(ffi_arg) : type->size, bits);
}

static void clear_result(const CType *type, void *result) {
    if (type->kind == CKIND_VOID) {
        return;
    }
    if (type->kind <= CKIND_UINT64) {
        write_integer_result(type, result, 0);
    } else {
        memset(result, 0, type->size);
    }
}

static void store_result(lua_State *L, const CType *type, void *result, int index) {
    if (type->kind == CKIND_VOID) {
        return;
    }
    if (type->kind <= CKIND_UINT64) {
        write_integer_result(type, result, cconvert_to_integer(L, type, index, 0));
    } else {
        clear_result(type, result);
        cinitializer_store(L, type, result, 0, index, 0);
    }
}

// Stores the result on top of the stack if doing so cannot raise an error.
static inline bool store_simple_result(lua_State *L, const CType *type, void *result) {
    if (type->kind == CKIND_VOID) {
        return true;
    }
    if (type->kind <= CKIND_UINT64 && lua_isinteger(L, -1)) {
        write_integer_result(type, result, ctype_narrow(type, (uint64_t)lua_tointeger(L, -1)));
        return true;
    }
    if ((ctype_is_floating(type) && lua_type(L, -1) == LUA_TNUMBER) ||
        (type->kind == CKIND_BOOL && lua_isboolean(L, -1))) {
        store_result(L, type, result, lua_gettop(L));
        return true;
    }
    return false;
}

static inline void push_from_registers(lua_State *L, const CInterface *interface, const CWord *registers) {
    for (int i = 0; i < interface->count; i++) {
        const CArgument *argument = &interface->arguments[i];
        const CWord *word = &registers[argument->registers[0]];
        if (argument->word_count == 2) {
            const CWord words[2] = {*word, registers[argument->registers[1]]};
            cconvert_push(L, argument->type, words);
        } else {
            cconvert_push(L, argument->type, word);
        }
    }
}

static void push_from_libffi(lua_State *L, const CInterface *interface, void *const *value) {
    for (int i = 0; i < interface->count; i++, value++) {
        const CArgument *argument = &interface->arguments[i];
        if (argument->is_split) {
            uint64_t words[2];
            memcpy(&words[0], *value, sizeof words[0]);
            memcpy(&words[1], *++value, sizeof words[1]);
            cconvert_push(L, argument->type, words);
        } else {
            cconvert_push(L, argument->type, *value);
        }
    }
}

static inline void push_call(lua_State *L, const CInvocation *invocation) {
    lua_rawgeti(L, LUA_REGISTRYINDEX, invocation->callback->function);
    if (invocation->registers != NULL) {
        push_from_registers(L, invocation->callback->interface, invocation->registers);
    } else {
        push_from_libffi(L, invocation->callback->interface, invocation->arguments);
    }
}

// The invocation comes through the state and not as an argument, which a script with the debug library could forge.
static int run_protected(lua_State *L) {
    CState *state = lua_touserdata(L, lua_upvalueindex(1));
    const CInvocation *invocation = state->invocation;
    state->invocation = NULL;
    if (invocation == NULL || (!invocation->has_run && invocation->callback->use == CALLBACK_SPARE)) {
        cstate_error(L, "attempt to call a freed callback");
    }
    const CInterface *interface = invocation->callback->interface;
    if (!invocation->has_run) {
        if (interface->count + SPARE_SLOTS > LUA_MINSTACK) {
            luaL_checkstack(L, interface->count + SPARE_SLOTS, NULL);
        }
        push_call(L, invocation);
        lua_call(L, interface->count, 1);
    }
    if (!store_simple_result(L, interface->result, invocation->result)) {
        store_result(L, interface->result, invocation->result, 1);
    }
    return 0;
}

static int call_protected(lua_State *L, CInvocation *invocation) {
    CState *state = invocation->callback->state;
    CInvocation *outer = state->invocation;
    lua_rawgeti(L, LUA_REGISTRYINDEX, state->callback_runner);
    if (invocation->has_run) {
        lua_insert(L, -2);
    }
    state->invocation = invocation;
    int status = lua_pcall(L, invocation->has_run, 0, 0);
    state->invocation = outer;
    return status;
}

// Leaves the error on the stack if it fails. With only numbers to convert, the Lua function itself is the protected
// call, which saves a frame.
static int run(lua_State *L, CInvocation *invocation) {
    const CInterface *interface = invocation->callback->interface;
    if (interface->has_numbers && invocation->callback->use != CALLBACK_SPARE) {
        push_call(L, invocation);
        int status = lua_pcall(L, interface->count, 1, 0);
        if (status != LUA_OK) {
            return status;
        }
        if (store_simple_result(L, interface->result, invocation->result)) {
            lua_pop(L, 1);
            return LUA_OK;
        }
        invocation->has_run = true;
    }
    return call_protected(L, invocation);
}

// No Lua caller waits for this error, so it is reported as one in a finalizer is.
static void warn(lua_State *L, CFailure failure) {
    const char *message = "stack overflow";
    if (failure == CFAILURE_ERROR) {
        message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "error object is not a string";
    }
    lua_warning(L, "error in callback (", true);
    lua_warning(L, message, true);
    lua_warning(L, ")", false);
    lua_pop(L, failure == CFAILURE_ERROR);
}

static inline void enter(CInvocation *invocation) {
    const CCallback *callback = invocation->callback;
    void *result = invocation->result;
    CState *state = callback->state;
    if (state->failure != CFAILURE_NONE) {
        clear_result(callback->interface->result, result);
        return;
    }
    lua_State *caller = state->caller, *L = caller != NULL ? caller : state->spare_thread;
    CFailure failure = CFAILURE_STACK;
    state->error_number = errno;
    state->caller = NULL;
    if (lua_checkstack(L, callback->interface->count + SPARE_SLOTS)) {
        failure = run(L, invocation) == LUA_OK ? CFAILURE_NONE : CFAILURE_ERROR;
    }
    state->caller = caller;
    if (failure != CFAILURE_NONE) {
        clear_result(callback->interface->result, result);
        if (caller != NULL) {
            state->failure = failure;
        } else {
            warn(L, failure);
        }
    }
    errno = state->error_number;
}

static void enter_from_libffi(ffi_cif *cif, void *result, void **arguments, void *data) {
    (void)cif;
    enter(&(CInvocation){.callback = data, .result = result, .arguments = arguments});
}

static CMixedPair enter_from_thunk(uint64_t rdi, uint64_t rsi, uint64_t rdx, uint64_t rcx, uint64_t r8, uint64_t r9,
                                   double xmm0, double xmm1, double xmm2, double xmm3, double xmm4, double xmm5,
                                   double xmm6, double xmm7, void *data) {
    const CCallback *callback = data;
    const CWord registers[CINTERFACE_REGISTERS] = {
        {rdi},
        {rsi},
        {rdx},
        {rcx},
        {r8},
        {r9},
        {.number = xmm0},
        {.number = xmm1},
        {.number = xmm2},
        {.number = xmm3},
        {.number = xmm4},
        {.number = xmm5},
        {.number = xmm6},
        {.number = xmm7},
    };
    CWord result[2] = {{0}, {0}};
    enter(&(CInvocation){.callback = callback, .result = result, .registers = registers});
    bool is_floating_first = callback->interface->result_words[0] == CWORD_FLOATING;
    return (CMixedPair){result[is_floating_first].bits, result[!is_floating_first].number};
}

static void make_closure(lua_State *L, CCallback *callback, ffi_cif *cif) {
    callback->closure = ffi_closure_alloc(sizeof *callback->closure, &callback->code);
    if (callback->closure == NULL) {
        cstate_error(L, "not enough executable memory for a callback");
    }
    if (ffi_prep_closure_loc(callback->closure, cif, enter_from_libffi, callback, callback->code) != FFI_OK) {
        cstate_error(L, "libffi cannot prepare this callback");
    }
}

static CCallback *allocate(lua_State *L, const CType *function) {
    CState *state = function->state;
    CInterface *interface = cinterface_of(L, function);
    CCallback *callback = cstate_allocate(L, state, sizeof *callback);
    *callback = (CCallback){.state = state, .signature = function->signature, .interface = interface};
    lua_pushboolean(L, false);
    callback->function = luaL_ref(L, LUA_REGISTRYINDEX);
    callback->next = state->callbacks;
    state->callbacks = callback;
    if (interface->is_direct && cinterface_returns_mixed_pair(interface)) {
        callback->code = cthunk_new(state, enter_from_thunk, callback);
    }
    if (callback->code == NULL) {
        make_closure(L, callback, &interface->cif);
    }
    cstate_push_table(L, state, CTABLE_CALLBACKS);
    lua_pushlightuserdata(L, callback);
    lua_rawsetp(L, -2, callback->code);
    lua_pop(L, 1);
    return callback;
}

static void *acquire(lua_State *L, const CType *function, int index, Use use) {
    CSignature *signature = function->signature;
    if (signature->is_variadic) {
        cstate_error(L, "a callback cannot be variadic");
    }
    if (function->state->is_closed) {
        cstate_error(L, "cannot make a callback while the state closes");
    }
    CCallback *callback = signature->spare_callbacks;
    if (callback != NULL) {
        signature->spare_callbacks = callback->next_spare;
    } else {
        callback = allocate(L, function);
    }
    lua_pushvalue(L, index);
    lua_rawseti(L, LUA_REGISTRYINDEX, callback->function);
    callback->use = use;
    return callback->code;
}

void *ccallback_new(lua_State *L, const CType *function, int index) {
    return acquire(L, function, index, CALLBACK_OWNED);
}

void *ccallback_share(lua_State *L, const CType *function, int index) {
    CSignature *signature = function->signature;
    if (signature->shared_callbacks == 0) {
        lua_newtable(L);
        signature->shared_callbacks = luaL_ref(L, LUA_REGISTRYINDEX);
    }
    lua_rawgeti(L, LUA_REGISTRYINDEX, signature->shared_callbacks);
    lua_pushvalue(L, index);
    lua_rawget(L, -2);
    void *code = lua_touserdata(L, -1);
    if (code == NULL) {
        code = acquire(L, function, index, CALLBACK_SHARED);
        lua_pushvalue(L, index);
        lua_pushlightuserdata(L, code);
        lua_rawset(L, -4);
    }
    lua_pop(L, 2);
    return code;
}

static CCallback *check_callback(lua_State *L, CData **pointer) {
    CCallback *callback = NULL;
    *pointer = cdata_test(L, 1);
    if (*pointer != NULL && (*pointer)->type->signature != NULL) {
        cstate_push_table(L, (*pointer)->type->state, CTABLE_CALLBACKS);
        lua_rawgetp(L, -1, (*pointer)->address);
        callback = lua_touserdata(L, -1);
        lua_pop(L, 2);
    }
    if (callback == NULL || callback->use != CALLBACK_OWNED) {
        cstate_error(L, "bad callback");
    }
    return callback;
}

static int set_callback(lua_State *L) {
    CData *pointer = NULL;
    const CCallback *callback = check_callback(L, &pointer);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    lua_settop(L, 2);
    lua_rawseti(L, LUA_REGISTRYINDEX, callback->function);
    return 0;
}

static int free_callback(lua_State *L) {
    CData *pointer = NULL;
    CCallback *callback = check_callback(L, &pointer);
    lua_pushboolean(L, false);
    lua_rawseti(L, LUA_REGISTRYINDEX, callback->function);
    callback->use = CALLBACK_SPARE;
    callback->next_spare = callback->signature->spare_callbacks;
    callback->signature->spare_callbacks = callback;
    pointer->address = NULL;
    return 0;
}

bool ccallback_push_method(lua_State *L, int index) {
    const char *name = lua_type(L, index) == LUA_TSTRING ? lua_tostring(L, index) : "";
    if (strcmp(name, "set") != 0 && strcmp(name, "free") != 0) {
        return false;
    }
    lua_pushcfunction(L, name[0] == 's' ? set_callback : free_callback);
    return true;
}

// Finalizers run in the reverse order of their making, so this one comes after those of all cdata.
static int close_state(lua_State *L) {
    CState *state = lua_touserdata(L, lua_upvalueindex(1));
    state->is_closed = true;
    for (; state->callbacks != NULL; state->callbacks = state->callbacks->next) {
        if (state->callbacks->closure != NULL) {
            ffi_closure_free(state->callbacks->closure);
        }
        state->has_lost_callbacks = true;
    }
    cthunk_free_all(state);
    return 0;
}

void ccallback_open(lua_State *L, CState *state) {
    state->spare_thread = lua_newthread(L);
    cstate_anchor(L, state);
    lua_pop(L, 1);
    lua_pushvalue(L, -1);
    lua_pushcclosure(L, run_protected, 1);
    state->callback_runner = luaL_ref(L, LUA_REGISTRYINDEX);
    lua_createtable(L, 0, 1);
    lua_pushvalue(L, -2);
    lua_pushcclosure(L, close_state, 1);
    lua_setfield(L, -2, "__gc");
    lua_setmetatable(L, -2);
}
