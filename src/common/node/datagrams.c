#include "node/datagrams.h"

#include "base/memory.h"
#include "base/timer_heap.h"

#include <endian.h>
#include <string.h>

struct queued_datagram {
    queued_datagram *next;
    int64_t arrived_ns;
    size_t size;
    uint8_t bytes[];
};

typedef struct {
    uint32_t began_in;
    uint16_t size, offset;
} piece_header;
_Static_assert(sizeof(piece_header) == PIECE_HEADER, "the header has no padding");

static void drop_first(datagram_queue *self) {
    queued_datagram *first = self->first;
    self->bytes -= PIECE_HEADER + first->size - self->offset;
    self->offset = 0;
    self->first = first->next;
    free(first);
}

void datagram_queue_clear(datagram_queue *self) {
    while (self->first)
        drop_first(self);
}

void datagram_queue_add(datagram_queue *self, const uint8_t *bytes, size_t size, int64_t now_ns) {
    queued_datagram *added = memory_zeroed(1, sizeof *added + size);
    added->arrived_ns = now_ns;
    added->size = size;
    memcpy(added->bytes, bytes, size);
    *(self->first ? &self->last->next : &self->first) = added;
    self->last = added;
    self->bytes += PIECE_HEADER + size;
}

int64_t datagram_queue_ready_ns(const datagram_queue *self, int64_t flush_ns) {
    if (!self->first)
        return NEVER;
    int64_t flush_at = self->first->arrived_ns + flush_ns;
    if (self->bytes < self->capacity)
        return flush_at;
    const queued_datagram *filling = self->first;
    for (size_t bytes = 0; (bytes += PIECE_HEADER + filling->size) < self->capacity + self->offset;)
        filling = filling->next;
    return filling->arrived_ns < flush_at ? filling->arrived_ns : flush_at;
}

size_t datagram_queue_pack(datagram_queue *self, uint64_t frame, uint8_t *data, uint32_t *carried) {
    size_t used = 0;
    *carried = 0;
    while (self->first && self->capacity - used > PIECE_HEADER) {
        size_t room = self->capacity - used - PIECE_HEADER, left = self->first->size - self->offset;
        size_t length = left < room ? left : room;
        if (self->offset == 0)
            self->began_in = (uint32_t)frame;
        piece_header header = {htole32(self->began_in), htole16(self->first->size),
                               htole16(self->offset)};
        memcpy(data + used, &header, PIECE_HEADER);
        memcpy(data + used + PIECE_HEADER, self->first->bytes + self->offset, length);
        used += PIECE_HEADER + length;
        *carried += (uint32_t)length;
        self->offset += length;
        self->bytes -= length;
        if (length == left)
            drop_first(self);
    }
    return used;
}

static void forget(struct open_datagram *open) {
    free(open->bytes);
    *open = (struct open_datagram){0};
}

void datagram_joiner_clear(datagram_joiner *self) {
    for (size_t i = 0; i < OPEN_DATAGRAMS; i++)
        forget(&self->open[i]);
}

// Only the last datagram that begins in a frame can be split, so that frame names it.
static void add_piece(datagram_joiner *self, piece_header header, const uint8_t *bytes,
                      size_t length) {
    struct open_datagram *open = &self->open[header.began_in % OPEN_DATAGRAMS];
    if (!open->bytes || open->began_in != header.began_in || open->size != header.size) {
        forget(open);
        *open = (struct open_datagram){NEW_ARRAY(uint8_t, header.size), header.began_in,
                                       header.size, 0};
    }
    memcpy(open->bytes + header.offset, bytes, length);
    open->arrived += length;
    if (open->arrived == open->size) {
        self->whole(self->context, open->bytes, open->size);
        forget(open);
    }
}

void datagram_joiner_add(datagram_joiner *self, const uint8_t *data, size_t length) {
    for (size_t used = 0; length - used >= PIECE_HEADER;) {
        piece_header header;
        memcpy(&header, data + used, PIECE_HEADER);
        header =
            (piece_header){le32toh(header.began_in), le16toh(header.size), le16toh(header.offset)};
        if (header.offset > header.size)
            return;
        used += PIECE_HEADER;
        size_t left = header.size - header.offset,
               piece = left < length - used ? left : length - used;
        if (piece == header.size)
            self->whole(self->context, data + used, piece);
        else
            add_piece(self, header, data + used, piece);
        used += piece;
    }
}
