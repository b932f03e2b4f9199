// Variables, blocks and labels: what a name means, and what leaving a scope has to close.
#ifndef PERIGEE_COMPILER_SCOPE_H
#define PERIGEE_COMPILER_SCOPE_H

#include "compiler/builder.h"

// Declares a variable that is not yet in scope. The address is good until the next declaration.
Variable *variable_declare(Compiler *compiler, String *name);

// Brings the next `count` declared variables into scope. Their registers are taken separately.
void variables_activate(Compiler *compiler, size_t count);

// Makes `result` the local, upvalue, constant or global that `name` means.
void variable_resolve(Compiler *compiler, String *name, Expression *result);

void block_open(Compiler *compiler, Block *block, bool is_loop);
void block_close(Compiler *compiler);

// Notes that the present block has a to-be-closed variable.
void block_add_closing_variable(Compiler *compiler);

// The first register of the variables from `first_variable` on.
unsigned scope_register_level(const Compiler *compiler, size_t first_variable);

// Makes `jumps` leave the innermost loop.
void scope_break(Compiler *compiler, JumpList jumps, int line);

void scope_goto(Compiler *compiler, String *name, int line);

// A label that ends its block is outside the scope of the block's variables.
void scope_label(Compiler *compiler, String *name, int line, bool ends_block);

#endif
