#include "coding/codec/observer.h"

#include "base/bits.h"

#include <stdlib.h>

void stage_observer_iteration(void *context, const decoder_frame *state) {
    const stage_observer *self = context;
    const codec_view *view = self->view;
    uint32_t checks = view->matrix->rows * view->matrix->z;
    uint8_t *sums = bits_create(checks), *zeros = bits_create(checks);
    qc_matrix_syndrome(view->matrix, 0, view->matrix->rows, state->word, sums);
    size_t violated = bits_distance(sums, state->syndrome ? state->syndrome : zeros, checks);
    uint8_t *word = bits_create(self->word_bits), *in_stage = bits_create(self->word_bits);
    for (const bit_run *run = view->runs; run < view->runs + view->run_count; run++) {
        for (size_t i = 0; i < run->count && run->in_word + i < self->word_bits; i++) {
            size_t place = view->word_places ? view->word_places[i] : run->in_word + i;
            bits_set(word, place, bits_get(state->word, run->in_view + i));
            bits_flip(in_stage, place);
        }
    }
    self->frame->observe(
        self->frame->context,
        &(codec_progress){state->iterations, checks, (uint32_t)violated, word, in_stage});
    free(sums);
    free(zeros);
    free(word);
    free(in_stage);
}
