// Datagrams in frames. A frame's data is a row of pieces, each with a little-endian header: 32 bits
// of the frame in which its datagram began, then 16 each for the datagram's size and the piece's
// offset. A piece runs to the end of its datagram or of the frame.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PIECE_HEADER = 8, MAX_DATAGRAM = 65535 };

typedef struct queued_datagram queued_datagram;

// Datagrams that wait for a frame. Zero it, then set `capacity`.
typedef struct {
    size_t capacity; // of a frame's data; more than PIECE_HEADER
    queued_datagram *first, *last;
    size_t bytes;      // that wait, with one header each
    size_t offset;     // of the first datagram, which earlier frames have begun
    uint32_t began_in; // that datagram's first frame
} datagram_queue;

void datagram_queue_clear(datagram_queue *self);
void datagram_queue_add(datagram_queue *self, const uint8_t *bytes, size_t size, int64_t now_ns);
// When a frame's worth had arrived, or the oldest datagram will have waited `flush_ns`, whichever
// is first. NEVER when it is empty.
int64_t datagram_queue_ready_ns(const datagram_queue *self, int64_t flush_ns);
// Fills a frame's data. Returns its length, and in `carried` that without the headers.
size_t datagram_queue_pack(datagram_queue *self, uint64_t frame, uint8_t *data, uint32_t *carried);

enum { OPEN_DATAGRAMS = 256 };

// Datagrams of which some pieces have arrived. Zero it, then set the first two fields.
typedef struct {
    void (*whole)(void *context, const uint8_t *bytes, size_t size);
    void *context;
    struct open_datagram {
        uint8_t *bytes;
        uint32_t began_in;
        size_t size, arrived;
    } open[OPEN_DATAGRAMS];
} datagram_joiner;

void datagram_joiner_clear(datagram_joiner *self);
// Takes each frame's data once, in any order. A datagram that lacks a piece is never handed on.
void datagram_joiner_add(datagram_joiner *self, const uint8_t *data, size_t length);
