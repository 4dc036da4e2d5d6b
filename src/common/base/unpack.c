#include "base/unpack.h"

#include "base/file.h"
#include "base/memory.h"

#include <assert.h>
#include <limits.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

bool is_gzip(const void *bytes, size_t size) {
    return size >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0;
}

bool unpack_spend(const char *name, size_t size, unpack_budget *budget, failure *why) {
    if (size > budget->limit - budget->used)
        return fail_input(why, "%s unpacks to more than the limit of %zu bytes", name,
                          budget->limit);
    budget->used += size;
    return true;
}

char *unpack(const char *name, packing kind, const void *bytes, size_t size, unpack_budget *budget,
             size_t *unpacked_size, failure *why) {
    static const int window_bits[] = {[PACKING_GZIP] = MAX_WBITS + 16,
                                      [PACKING_ZLIB] = MAX_WBITS,
                                      [PACKING_DEFLATE] = -MAX_WBITS};
    size_t limit = budget->limit - budget->used;
    assert(size < UINT_MAX && limit < UINT_MAX);
    z_stream stream = {.next_in = bytes, .avail_in = (unsigned)size};
    int status = inflateInit2(&stream, window_bits[kind]);
    char *contents = NULL;
    size_t used = 0;
    while (status == Z_OK && used <= limit) {
        size_t room = used + 4096 < limit + 1 - used ? used + 4096 : limit + 1 - used;
        contents = memory_resize(contents, used + room + 1, 1);
        stream.next_out = (unsigned char *)contents + used;
        stream.avail_out = (unsigned)room;
        status = inflate(&stream, Z_NO_FLUSH);
        used += room - stream.avail_out;
        // `cat a.gz b.gz` and bgzip write several streams, which are one file.
        if (status == Z_STREAM_END && kind == PACKING_GZIP &&
            is_gzip(stream.next_in, stream.avail_in))
            status = inflateReset(&stream);
    }
    inflateEnd(&stream);
    bool fits = unpack_spend(name, used, budget, why);
    if (fits && status == Z_STREAM_END && contents) {
        contents[used] = '\0';
        *unpacked_size = used;
        return contents;
    }
    if (fits)
        fail_input(why, "%s is %s; copy it again", name,
                   status == Z_BUF_ERROR ? "cut off" : "damaged, and does not unpack");
    free(contents);
    return NULL;
}

char *file_read_unpacked(const char *path, size_t limit, size_t *size, failure *why) {
    char *bytes = file_read(path, limit, size, why);
    if (!bytes || !is_gzip(bytes, *size))
        return bytes;
    char *contents =
        unpack(path, PACKING_GZIP, bytes, *size, &(unpack_budget){.limit = limit}, size, why);
    free(bytes);
    return contents;
}
