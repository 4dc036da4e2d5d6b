// A tar archive that is made while it is read, so that a large file needs no memory.
#pragma once
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

typedef struct tar_stream tar_stream;

// Every member goes into this folder. A path may have 99 bytes.
tar_stream *tar_stream_create(const char *folder);
// `context` is a tar_stream.
void tar_stream_destroy(void *context);
// Takes `text` over.
void tar_stream_add_text(tar_stream *self, const char *name, char *text);
// The first `size` bytes of the file. It keeps a descriptor of its own, so the file may grow, or
// be replaced or removed. Should there be no descriptor left, reading fails.
void tar_stream_add_file(tar_stream *self, const char *name, FILE *file, uint64_t size);
uint64_t tar_stream_size(const tar_stream *self);
// As an http_stream's `read`; `context` is a tar_stream.
ssize_t tar_stream_read(void *context, uint64_t offset, char *bytes, size_t most);
