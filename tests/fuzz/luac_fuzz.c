// No file that claims to come from luac 5.4 harms the importer, nor the VM if it is accepted and run.
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_load_and_run(data, size, "b");
    return 0;
}
