// Allocation that never returns NULL: sizes from input are limited before they get here, so
// running out of memory ends the process with a message. Release everything with free().
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdlib.h>

#define NEVER_NULL __attribute__((returns_nonnull, warn_unused_result))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define NEW(type) ((type *)memory_zeroed(1, sizeof(type)))
#define NEW_ARRAY(type, count) ((type *)memory_zeroed(count, sizeof(type)))

void *memory_zeroed(size_t count, size_t size) NEVER_NULL;
// Zeroed, aligned to 64 bytes, and with 64 spare bytes at the end for vector loads.
void *memory_aligned(size_t count, size_t size) NEVER_NULL;
void *memory_resize(void *block, size_t count, size_t size) NEVER_NULL;
// Makes room for element number `count`, doubling `*capacity` when needed.
void *memory_grow(void *block, size_t count, size_t *capacity, size_t size) NEVER_NULL;
void *memory_copy(const void *block, size_t size) NEVER_NULL;
// Makes the allocator keep freed frames, which it would hand back to the system and fault in again.
void memory_keep_large_blocks(void);
char *string_copy(const char *text) NEVER_NULL;
char *string_format(const char *format, ...) PRINTF_LIKE(1, 2) NEVER_NULL;
