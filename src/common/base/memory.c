#include "base/memory.h"

#include "base/exhaustion.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { VECTOR_BYTES = 64 };
// Up to this size glibc's malloc has a fast cache for each thread, which calloc and aligned_alloc
// pass by. A short frame makes dozens of such blocks.
enum { SMALL_BLOCK_BYTES = 1024 };

static _Thread_local jmp_buf *return_place;

void exhaustion_returns_to(jmp_buf *place) {
    return_place = place;
}

void exhaustion_raise(void) {
    if (return_place)
        longjmp(*return_place, 1);
    fputs("bilayer: out of memory\n", stderr);
    _Exit(STATUS_FAILED);
}

static void *checked(void *block) {
    if (!block)
        exhaustion_raise();
    return block;
}

void *memory_zeroed(size_t count, size_t size) {
    if (count > SMALL_BLOCK_BYTES || size > SMALL_BLOCK_BYTES || count * size > SMALL_BLOCK_BYTES)
        return checked(calloc(count ? count : 1, size ? size : 1));
    size_t bytes = count * size;
    void *block = checked(malloc(bytes ? bytes : 1));
    __asm__("" : "+r"(block), "+r"(bytes)); // or the compiler makes a calloc of the two
    return memset(block, 0, bytes);
}

void *memory_aligned(size_t count, size_t size) {
    if (size && count > SIZE_MAX / 2 / size)
        return checked(NULL);
    size_t bytes = (count * size + VECTOR_BYTES - 1) / VECTOR_BYTES * VECTOR_BYTES + VECTOR_BYTES;
    return memset(checked(aligned_alloc(VECTOR_BYTES, bytes)), 0, bytes);
}

void *memory_resize(void *block, size_t count, size_t size) {
    return checked(reallocarray(block, count ? count : 1, size ? size : 1));
}

void *memory_grow(void *block, size_t count, size_t *capacity, size_t size) {
    if (block && count < *capacity)
        return block;
    *capacity = 2 * count + 8;
    return memory_resize(block, *capacity, size);
}

void *memory_copy(const void *block, size_t size) {
    void *copy = checked(malloc(size ? size : 1));
    return size ? memcpy(copy, block, size) : copy;
}

void memory_keep_large_blocks(void) {
    mallopt(M_MMAP_THRESHOLD, 8 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
}

char *string_copy(const char *text) {
    return checked(strdup(text));
}

char *string_format(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : text);
}
