#include "coding/codec/stage.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/codec/observer.h"
#include "coding/ladder/parts.h"

#include <assert.h>
#include <string.h>

// Enough for help on demand, which adds the layers one by one; it bounds the memory.
enum { KEPT_VIEWS = MAX_LAYERS + 2 };

// Each is made when first needed, with room for any view.
typedef struct {
    int16_t *llr, *posterior;
    uint8_t *syndrome, *ladder_syndrome, *decisions;
} frame_buffers;

struct stage_runner {
    const code_graph *graph;
    decoder_algorithm algorithm;
    size_t word_bits, shown_bits, check_bits;
    codec_view *views[KEPT_VIEWS]; // the last used first
    frame_buffers buffers[STAGE_MAX_FRAMES];
};

stage_runner *stage_runner_create(const code_graph *graph, size_t shown_bits,
                                  decoder_algorithm algorithm) {
    size_t z = graph->matrix->z, rows = graph->matrix->rows;
    for (unsigned i = 0; i < graph->layer_count; i++)
        rows += graph->layers[i].syndrome_code ? graph->layers[i].syndrome_code->rows : 0;
    stage_runner *self = NEW(stage_runner);
    self->graph = graph;
    self->algorithm = algorithm;
    self->word_bits = graph->matrix->columns * z;
    self->shown_bits = shown_bits;
    self->check_bits = rows * z;
    return self;
}

void stage_runner_destroy(stage_runner *self) {
    if (!self)
        return;
    for (size_t i = 0; i < KEPT_VIEWS; i++)
        codec_view_destroy(self->views[i]);
    for (size_t i = 0; i < STAGE_MAX_FRAMES; i++) {
        free(self->buffers[i].llr);
        free(self->buffers[i].posterior);
        free(self->buffers[i].syndrome);
        free(self->buffers[i].ladder_syndrome);
        free(self->buffers[i].decisions);
    }
    free(self);
}

static bool has_shape(const codec_view *view, view_shape shape) {
    return view && view->shape.checks == shape.checks && view->shape.bits == shape.bits &&
           view->shape.rungs == shape.rungs;
}

// Under fading each frame has other rungs, so all views of the ladder share one place.
static bool has_place_for(const codec_view *view, view_shape shape) {
    return has_shape(view, shape) || (view && view->shape.ladder && shape.ladder);
}

static const codec_view *find_view(stage_runner *self, view_shape shape) {
    size_t i = 0;
    while (i + 1 < KEPT_VIEWS && !has_place_for(self->views[i], shape))
        i++;
    codec_view *view = self->views[i];
    if (!has_shape(view, shape)) {
        codec_view_destroy(view);
        view = codec_view_create(self->graph, shape, self->algorithm);
    }
    for (; i > 0; i--)
        self->views[i] = self->views[i - 1];
    return self->views[0] = view;
}

size_t stage_batch_size(stage_runner *self, view_shape shape) {
    return decoder_batch_size(find_view(self, shape)->decoder);
}

static const int16_t *gather_llr(const stage_runner *self, const codec_view *view,
                                 const int16_t *llr, frame_buffers *buffers) {
    if (view->run_count == 1 && !view->word_places)
        return llr + view->runs->in_word;
    if (!buffers->llr)
        buffers->llr = memory_aligned(self->word_bits, sizeof *llr);
    if (view->word_places)
        for (size_t i = 0; i < view->runs->count; i++)
            buffers->llr[i] = llr[view->word_places[i]];
    else
        for (const bit_run *run = view->runs; run < view->runs + view->run_count; run++)
            memcpy(buffers->llr + run->in_view, llr + run->in_word, run->count * sizeof *llr);
    return buffers->llr;
}

static const uint8_t *ladder_syndrome(const codec_view *view, const stage_job *job,
                                      frame_buffers *buffers) {
    const ladder *whole = view->shape.ladder;
    if (!buffers->ladder_syndrome)
        buffers->ladder_syndrome = bits_create((size_t)whole->finest->rows * whole->finest->z);
    cuts_syndrome(&whole->cuts, view->matrix, job->frame->ladder, buffers->ladder_syndrome);
    return buffers->ladder_syndrome;
}

static const uint8_t *gather_syndrome(const stage_runner *self, const codec_view *view,
                                      const stage_job *job, frame_buffers *buffers) {
    if (view->shape.ladder)
        return ladder_syndrome(view, job, buffers);
    if (!view->known && view->shape.checks == GROUP_BASE && !job->frame->syndrome)
        return NULL;
    if (!buffers->syndrome)
        buffers->syndrome = bits_create(self->check_bits);
    size_t z = view->matrix->z;
    if (view->known)
        qc_matrix_syndrome(view->known, 0, view->known->rows, job->word, buffers->syndrome);
    else
        memset(buffers->syndrome, 0, bits_bytes(view->matrix->rows * z));
    if (job->frame->syndrome && view->shape.checks & GROUP_BASE)
        bits_xor(buffers->syndrome, 0, job->frame->syndrome, 0, self->graph->base_rows * z);
    for (size_t i = 0; i < job->frame->bin_count; i++) {
        const known_bin *bin = &job->frame->bins[i];
        const graph_layer *layer = &self->graph->layers[bin->kind.layer];
        if (!(view->shape.checks & group_of_layer(bin->kind.layer)))
            continue;
        size_t rows = layer->kind == LAYER_EXPURGATED ? layer->count : layer->syndrome_code->rows;
        bits_xor(buffers->syndrome, view->layer_offset[bin->kind.layer], bin->bits, 0, rows * z);
    }
    return buffers->syndrome;
}

static uint8_t *place_for_decisions(const stage_runner *self, const codec_view *view,
                                    const stage_job *job, frame_buffers *buffers) {
    if (view->matrix->columns == self->graph->matrix->columns)
        return job->word;
    if (!buffers->decisions)
        buffers->decisions = bits_create(self->word_bits);
    return buffers->decisions;
}

static int16_t *place_for_posterior(const stage_runner *self, const stage_job *job,
                                    frame_buffers *buffers) {
    if (job->frame->posterior && !buffers->posterior)
        buffers->posterior = memory_aligned(self->word_bits, sizeof *buffers->posterior);
    return job->frame->posterior ? buffers->posterior : NULL;
}

static void take_bits_one_by_one(const codec_view *view, const decoder_frame *result,
                                 stage_job *job) {
    for (size_t i = 0; i < view->runs->count; i++) {
        bits_set(job->word, view->word_places[i], bits_get(result->word, i));
        if (result->posterior)
            job->frame->posterior[view->word_places[i]] = result->posterior[i];
    }
}

static void take_runs(const codec_view *view, const decoder_frame *result, stage_job *job) {
    if (result->word != job->word)
        for (const bit_run *run = view->runs; run < view->runs + view->run_count; run++)
            bits_copy(job->word, run->in_word, result->word, run->in_view, run->count);
    if (result->posterior)
        for (const bit_run *run = view->runs; run < view->runs + view->run_count; run++)
            memcpy(job->frame->posterior + run->in_word, result->posterior + run->in_view,
                   run->count * sizeof *result->posterior);
}

static void take_result(const codec_view *view, const decoder_frame *result, stage_job *job) {
    const qc_matrix *matrix = view->matrix;
    (view->word_places ? take_bits_one_by_one : take_runs)(view, result, job);
    job->converged = result->converged;
    job->frame->iterations += result->iterations;
    job->frame->edge_updates +=
        (uint64_t)result->iterations * matrix->row_start[matrix->rows] * matrix->z;
}

void stage_run(stage_runner *self, view_shape shape, stage_job *const *jobs, size_t count) {
    assert(count <= STAGE_MAX_FRAMES);
    if (!count)
        return;
    const codec_view *view = find_view(self, shape);
    decoder_frame frames[STAGE_MAX_FRAMES];
    for (size_t i = 0; i < count; i++) {
        frame_buffers *buffers = &self->buffers[i];
        frames[i] = (decoder_frame){.llr = gather_llr(self, view, jobs[i]->llr, buffers),
                                    .syndrome = gather_syndrome(self, view, jobs[i], buffers),
                                    .word = place_for_decisions(self, view, jobs[i], buffers),
                                    .posterior = place_for_posterior(self, jobs[i], buffers),
                                    .max_iterations = jobs[i]->frame->max_iterations};
    }
    stage_observer watches[STAGE_MAX_FRAMES];
    for (size_t i = 0; i < count; i++)
        if (jobs[i]->frame->observe) {
            watches[i] = (stage_observer){view, jobs[i]->frame, self->shown_bits};
            frames[i].observe = stage_observer_iteration;
            frames[i].context = &watches[i];
        }
    decoder_run(view->decoder, frames, count);
    for (size_t i = 0; i < count; i++)
        take_result(view, &frames[i], jobs[i]);
}
