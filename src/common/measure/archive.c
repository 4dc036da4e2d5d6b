#include "measure/archive.h"

#include "base/memory.h"

#include <string.h>

void archive_bytes(archive *self, void *field, size_t size) {
    if (size == 0)
        return;
    if (!self->loads) {
        self->bytes = memory_grow(self->bytes, self->size + size, &self->capacity, 1);
        memcpy(self->bytes + self->size, field, size);
        self->size += size;
    } else if (self->damaged || size > self->size - self->position) {
        self->damaged = true;
        memset(field, 0, size);
    } else {
        memcpy(field, self->bytes + self->position, size);
        self->position += size;
    }
}

void *archive_array(archive *self, void *items, size_t *count, size_t item_size) {
    uint64_t length = *count;
    ARCHIVE(self, length);
    if (self->loads) {
        self->damaged = self->damaged || length > (self->size - self->position) / item_size;
        *count = self->damaged ? 0 : length;
        items = memory_resize(items, *count, item_size);
    }
    archive_bytes(self, items, *count * item_size);
    return items;
}

void *archive_block(archive *self, void *block, size_t size) {
    size_t count = block != NULL;
    block = archive_array(self, block, &count, size);
    if (count > 0)
        return block;
    free(block);
    return NULL;
}

void archive_object(archive *self, json_t *object) {
    char *text = self->loads ? NULL : json_dumps(object, JSON_COMPACT);
    size_t length = text ? strlen(text) : 0;
    text = archive_array(self, text, &length, 1);
    if (self->loads) {
        json_object_clear(object);
        if (json_object_update_new(object, json_loadb(text, length, 0, NULL)) != 0)
            self->damaged = true;
    }
    free(text);
}
