// docs/opcodes.md is what this program makes of the opcode table. With --print it writes the page to standard output.
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "vm/bytecode/opcodes.h"

static const struct {
    const char *name, *meaning;
} kinds[] = {
    [OPERAND_NONE] = {"", NULL},
    [OPERAND_IN] = {"in", "A register that is read."},
    [OPERAND_OUT] = {"out", "A register that is written."},
    [OPERAND_RANGE] = {"range", "The first of a run of registers, whose length and use the opcode defines."},
    [OPERAND_CONSTANT] = {"constant", "A constant of any type."},
    [OPERAND_NUMBER] = {"number", "A constant that is a number."},
    [OPERAND_NAME] = {"name", "A constant that is a string."},
    [OPERAND_UPVALUE] = {"upvalue", "An upvalue of the running function."},
    [OPERAND_FUNCTION] = {"function", "A function nested in the running one."},
    [OPERAND_INTEGER] = {"integer", "A signed integer."},
    [OPERAND_COUNT] = {"count", "An unsigned integer."},
    [OPERAND_LIST] = {"list", "A number of values plus one, or 0 for an open list."},
    [OPERAND_JUMP] = {"jump", "A signed distance in instructions, from the next one."},
};

static void print_page(FILE *page) {
    fputs("# Opcodes\n\n"
          "This page is generated from the table in `vm/bytecode/opcodes.h`:\n\n"
          "    build/release/tests/unit_opcode_page_test --print >docs/opcodes.md\n\n"
          "[Bytecode files](bytecode.md) gives the encoding, the rules that code must obey, and the details of calls "
          "and loops.\n\n"
          "## Operands\n\n"
          "An instruction has an opcode and up to three operands: `a`, `b` and `c`. `R` is the function's registers, "
          "`K` its\nconstants and `U` its upvalues, each numbered from 0.\n\n"
          "| kind | meaning |\n|---|---|\n",
          page);
    for (size_t kind = OPERAND_IN; kind < sizeof kinds / sizeof *kinds; kind++) {
        fprintf(page, "| %s | %s |\n", kinds[kind].name, kinds[kind].meaning);
    }
    fputs("\n## Instructions\n\n"
          "Operators and indexing mean what they mean in Lua, and may call the metamethod shown.\n\n"
          "| number | name | a | b | c | metamethod | effect |\n|---|---|---|---|---|---|---|\n",
          page);
    for (int opcode = 0; opcode < OPCODE_COUNT; opcode++) {
        const OpcodeInfo *info = &opcode_info[opcode];
        const char *quote = info->event == EVENT_NONE ? "" : "`";
        fprintf(page, "| %d | `%s` | %s | %s | %s | %s%s%s | `", opcode, info->name, kinds[info->a].name,
                kinds[info->b].name, kinds[info->c].name, quote,
                info->event == EVENT_NONE ? "" : event_key((Event)info->event), quote);
        for (const char *at = info->effect; *at != '\0'; at++) {
            fprintf(page, "%s%c", *at == '|' ? "\\" : "", *at);
        }
        fputs("` |\n", page);
    }
}

static void page_is_current(void **state) {
    (void)state;
    char *expected = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&expected, &size);
    assert_non_null(stream);
    print_page(stream);
    assert_int_equal(fclose(stream), 0);

    FILE *page = fopen("../../docs/opcodes.md", "rb");
    assert_non_null(page);
    size_t same = 0;
    while (same < size && fgetc(page) == (unsigned char)expected[same]) {
        same++;
    }
    const bool is_current = same == size && fgetc(page) == EOF;
    fclose(page);
    free(expected);
    if (!is_current) {
        fail_msg("docs/opcodes.md is stale from byte %zu; its first lines say how to regenerate it", same);
    }
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "--print") == 0) {
        print_page(stdout);
        return 0;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(page_is_current)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
