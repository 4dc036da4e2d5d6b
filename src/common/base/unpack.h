// Compressed data, unpacked up to a limit. A few bytes can unpack to gigabytes, so each function
// stops at the first byte past it, whatever size the data claims. Safe from any thread.
#pragma once
#include "base/error.h"

#include <stddef.h>

typedef enum { PACKING_GZIP, PACKING_ZLIB, PACKING_DEFLATE } packing;

// The parts of one file share a budget.
typedef struct {
    size_t limit, used; // bytes
} unpack_budget;

bool is_gzip(const void *bytes, size_t size);
// Returns the contents with a NUL added, for the caller to free. `name` is for messages.
char *unpack(const char *name, packing kind, const void *bytes, size_t size, unpack_budget *budget,
             size_t *unpacked_size, failure *why);
// Counts a part that is stored as it is.
bool unpack_spend(const char *name, size_t size, unpack_budget *budget, failure *why);
// As file_read, but a gzip file gives its contents. `limit` holds for both sizes.
char *file_read_unpacked(const char *path, size_t limit, size_t *size, failure *why);
