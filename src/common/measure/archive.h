// A program's state as bytes. One function for each type both saves and loads it, so the two cannot
// drift apart. The bytes are this machine's own, and the caller gives them a version.
#pragma once
#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

// Zero it to save, and free `bytes` afterwards. To load, set the first three fields.
typedef struct {
    bool loads;
    uint8_t *bytes;
    size_t size;
    size_t position, capacity;
    bool damaged; // the bytes ran out or made no sense; all later fields load as zeros
} archive;

#define ARCHIVE(self, field) archive_bytes(self, &(field), sizeof(field))

void archive_bytes(archive *self, void *field, size_t size);
// An array from malloc, or NULL, with its length. Returns the array, which a load replaces.
void *archive_array(archive *self, void *items, size_t *count, size_t item_size);
// A block of this size from malloc, or NULL. Returns the block, which a load replaces.
void *archive_block(archive *self, void *block, size_t size);
// An object. A load replaces its members.
void archive_object(archive *self, json_t *object);
