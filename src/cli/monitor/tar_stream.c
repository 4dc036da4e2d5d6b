#include "cli/monitor/tar_stream.h"

#include "base/memory.h"

#include <fcntl.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// A member is a header and its contents, filled up to whole blocks. Two empty blocks end them all.
enum { BLOCK = 512, END_BYTES = 2 * BLOCK };
// Where the fields of a ustar header start.
enum { MODE = 100, SIZE = 124, TIME = 136, CHECKSUM = 148, TYPE = 156, MAGIC = 257, VERSION = 263 };

typedef struct {
    char header[BLOCK];
    uint64_t start, size; // of the header in the archive, and of the contents
    char *text;           // or else:
    int descriptor;
} member;

struct tar_stream {
    char *folder;
    member *members;
    size_t count;
    uint64_t end; // of the last member
};

tar_stream *tar_stream_create(const char *folder) {
    tar_stream *self = NEW(tar_stream);
    self->folder = string_copy(folder);
    return self;
}

void tar_stream_destroy(void *context) {
    tar_stream *self = context;
    for (size_t i = 0; i < self->count; i++) {
        free(self->members[i].text);
        if (self->members[i].descriptor >= 0)
            close(self->members[i].descriptor);
    }
    free(self->members);
    free(self->folder);
    free(self);
}

// Eleven octal digits; or from 8 GiB on a mark and a binary number, as GNU tar writes it.
static void write_number(char field[12], uint64_t value) {
    bool binary = value >> 33;
    for (int i = binary ? 11 : 10; i >= 0; i--, value >>= binary ? 8 : 3)
        field[i] = (char)(binary ? value & 0xff : '0' + (value & 7));
    if (binary)
        field[0] = (char)0x80;
}

static member *add_member(tar_stream *self, const char *name, uint64_t size) {
    self->members = memory_resize(self->members, ++self->count, sizeof *self->members);
    member *added = &self->members[self->count - 1];
    *added = (member){.start = self->end, .size = size, .descriptor = -1};
    self->end += BLOCK + (size + BLOCK - 1) / BLOCK * BLOCK;
    char *header = added->header;
    snprintf(header, MODE, "%s/%s", self->folder, name);
    snprintf(header + MODE, SIZE - MODE, "%07o", 0644U);
    write_number(header + SIZE, size);
    write_number(header + TIME, (uint64_t)time(NULL));
    header[TYPE] = '0';
    snprintf(header + MAGIC, VERSION - MAGIC, "ustar");
    memset(header + VERSION, '0', 2);
    memset(header + CHECKSUM, ' ', TYPE - CHECKSUM);
    unsigned sum = 0;
    for (size_t i = 0; i < BLOCK; i++)
        sum += (unsigned char)header[i];
    snprintf(header + CHECKSUM, TYPE - CHECKSUM, "%06o", sum & 0777777);
    return added;
}

void tar_stream_add_text(tar_stream *self, const char *name, char *text) {
    add_member(self, name, strlen(text))->text = text;
}

void tar_stream_add_file(tar_stream *self, const char *name, FILE *file, uint64_t size) {
    add_member(self, name, size)->descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
}

uint64_t tar_stream_size(const tar_stream *self) {
    return self->end + END_BYTES;
}

static size_t at_most(size_t most, uint64_t left) {
    return left < most ? (size_t)left : most;
}

static ssize_t copy_out(char *bytes, const char *from, size_t size) {
    if (from)
        memcpy(bytes, from, size);
    else
        memset(bytes, 0, size);
    return (ssize_t)size;
}

ssize_t tar_stream_read(void *context, uint64_t offset, char *bytes, size_t most) {
    const tar_stream *self = context;
    if (offset >= self->end)
        return copy_out(bytes, NULL, at_most(most, tar_stream_size(self) - offset));
    const member *part = &self->members[self->count - 1];
    while (part->start > offset)
        part--;
    uint64_t at = offset - part->start;
    if (at < BLOCK)
        return copy_out(bytes, part->header + at, at_most(most, BLOCK - at));
    at -= BLOCK;
    if (at >= part->size)
        return copy_out(bytes, NULL, at_most(most, BLOCK - at % BLOCK));
    most = at_most(most, part->size - at);
    return part->text ? copy_out(bytes, part->text + at, most)
                      : pread(part->descriptor, bytes, most, (off_t)at);
}
