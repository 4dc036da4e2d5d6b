// The binary file of a built code, which is also an entry of the cache. docs/codes.md has the
// layout.
#pragma once
#include "coding/matrix/code_graph.h"

#define CODE_FILE_MAGIC "\211BLC\r\n\032\n"

// What tells a right payload from a wrong one. Files store these values.
typedef enum { CHECK_CRC, CHECK_CRC_AND_BCH, CHECK_NONE } payload_check;

enum {
    CODE_FILE_FIRST_VERSION = 1, // still written for every code that it can hold
    CODE_FILE_VERSION = 2,
    CODE_FILE_MAGIC_BYTES = sizeof CODE_FILE_MAGIC - 1,
    CODE_FILE_MAX_BYTES = 512 << 20,
};

// The caller frees the bytes.
uint8_t *code_file_format(const code_graph *graph, payload_check check, size_t *size);
bool code_file_write(const code_graph *graph, payload_check check, const char *path, failure *why);
// Safe for any bytes; `origin` is for messages.
code_graph *code_file_parse(const char *origin, const uint8_t *bytes, size_t size,
                            payload_check *check, failure *why);
code_graph *code_file_read(const char *path, payload_check *check, failure *why);
