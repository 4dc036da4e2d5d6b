#include "base/memory.h"
#include "coding/outer/crc.h"
#include "coding/storage/code_file.h"
#include "fuzz/fuzz.h"

#include <string.h>

// The checksum is made right, or no changed input would get past it.
static bool run(const uint8_t *bytes, size_t size) {
    uint8_t *sealed = memory_copy(bytes, size);
    if (size >= sizeof(uint64_t)) {
        uint64_t checksum = crc64(sealed, size - sizeof checksum);
        memcpy(sealed + size - sizeof checksum, &checksum, sizeof checksum);
    }
    failure why;
    payload_check check;
    code_graph *graph = code_file_parse("fuzz.code", sealed, size, &check, &why);
    free(sealed);
    if (!graph)
        return fuzz_refused(&why, "fuzz.code");
    fuzz_use_graph(graph, check);
    return true;
}

const fuzz_target fuzz_code = {"code", run, "tests/{samples,fuzz/seeds}/*.code"};
