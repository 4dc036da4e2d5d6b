#include "node/workspace.h"

#include "base/clock.h"
#include "base/memory.h"

typedef struct {
    const code *source;
    decoder_algorithm algorithm;
    codec *made;
} kept_codec;

struct workspace {
    kept_codec *codecs;
    size_t count, capacity;
    int16_t *llr;
    size_t llr_count;
    int64_t decode_ns;
};

workspace *workspace_create(void) {
    return NEW(workspace);
}

void workspace_destroy(workspace *self) {
    if (!self)
        return;
    for (size_t i = 0; i < self->count; i++)
        codec_destroy(self->codecs[i].made);
    free(self->codecs);
    free(self->llr);
    free(self);
}

codec *workspace_codec(workspace *self, const code *source, decoder_algorithm algorithm) {
    for (size_t i = 0; i < self->count; i++)
        if (self->codecs[i].source == source && self->codecs[i].algorithm == algorithm)
            return self->codecs[i].made;
    self->codecs = memory_grow(self->codecs, self->count, &self->capacity, sizeof *self->codecs);
    self->codecs[self->count] = (kept_codec){source, algorithm, codec_create(source, algorithm)};
    return self->codecs[self->count++].made;
}

int16_t *workspace_llr(workspace *self, size_t count) {
    if (count > self->llr_count) {
        free(self->llr);
        self->llr = memory_aligned(count, sizeof *self->llr);
        self->llr_count = count;
    }
    return self->llr;
}

void workspace_decode(workspace *self, codec *coder, codec_frame *frames, size_t count) {
    int64_t start = clock_thread_ns();
    codec_decode(coder, frames, count);
    self->decode_ns += clock_thread_ns() - start;
}

int64_t workspace_decode_ns(const workspace *self) {
    return self->decode_ns;
}
