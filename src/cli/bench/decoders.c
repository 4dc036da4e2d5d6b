// Every algorithm on every kernel, on the same noisy code words.
#include "base/bits.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/numeric/random_bits.h"
#include "cli/bench/rounds.h"
#include "coding/codec/codec.h"
#include "radio/channel/channel.h"

#include <math.h>

enum {
    ITERATION_LIMIT = 200, // as in a topology
    BATCHES_A_ROUND = 4,   // at least, for a matrix with fewer than FEW_EDGES
    FEW_EDGES = 100000,
    EDGES_A_ROUND = 800000, // over all its frames, unless batches need more
    MOST_FRAMES_A_ROUND = 1024,
    ALONE_SHARE = 8, // one in this many of a round's frames is also decoded alone
    MOST_ENTRIES = (ALGORITHM_REFERENCE + 1) * KERNEL_COUNT,
};

typedef struct {
    decoder_algorithm algorithm;
    kernel_level kernel;
    size_t batch_size;
    double fixed_ns[BENCH_MAX_ROUNDS];              // for one frame
    double alone_ns[BENCH_MAX_ROUNDS];              // likewise, with one frame a call
    double converging_ns, iterations, frame_errors; // totals
} entry;

typedef struct {
    const bench_setup *setup;
    qc_matrix *matrix;
    codec *coder;
    size_t bits, frame_count, entry_count;
    int16_t *llr;
    uint8_t **sent;
    decoder_frame *frames;
    entry entries[MOST_ENTRIES]; // the last is the baseline
} contest;

static void draw_frames(contest *self, unsigned round) {
    const code_facts *facts = code_describe(self->setup->subject);
    const uint8_t *roles = code_get_graph(self->setup->subject)->roles;
    channel_state channel = {.snr_db = self->setup->snr_db};
    uint8_t *payload = bits_create(facts->payload_bits);
    int16_t *samples = NEW_ARRAY(int16_t, self->bits);
    for (size_t i = 0; i < self->frame_count; i++) {
        uint64_t number = round * self->frame_count + i;
        int16_t *llr = self->llr + i * self->bits;
        random_bits(random_at(0, number), payload, facts->payload_bits);
        codec_encode(self->coder, payload, self->sent[i]);
        channel_transmit(channel, 1, number, self->sent[i], self->bits, samples);
        channel_demodulate(channel, samples, self->bits, llr);
        for (size_t bit = 0; roles && bit < self->bits; bit++)
            if (roles[bit] != BIT_SENT)
                llr[bit] = roles[bit] == BIT_SHORTENED ? LLR_CERTAIN : 0;
    }
    free(payload);
    free(samples);
}

static double time_decodes(contest *self, decoder *subject, size_t count, unsigned limit,
                           stop_rule stop) {
    for (size_t i = 0; i < count; i++) {
        self->frames[i].max_iterations = limit;
        self->frames[i].stop = stop;
    }
    int64_t started = clock_thread_ns();
    decoder_run(subject, self->frames, count);
    return (double)(clock_thread_ns() - started);
}

// As a daemon decodes.
static double time_alone(contest *self, decoder *subject) {
    size_t count = (self->frame_count + ALONE_SHARE - 1) / ALONE_SHARE;
    time_decodes(self, subject, 1, self->setup->iterations, STOP_AT_LIMIT);
    int64_t started = clock_thread_ns();
    for (size_t i = 0; i < count; i++)
        decoder_run(subject, self->frames + i, 1);
    return (double)(clock_thread_ns() - started) / (double)count;
}

// A decoder lives for one turn: all nine at once could outgrow the memory.
static void take_turn(contest *self, entry *each, unsigned round) {
    decoder *subject = decoder_create(self->matrix, each->algorithm, each->kernel);
    size_t count = self->frame_count;
    each->batch_size = decoder_batch_size(subject);
    time_decodes(self, subject, each->batch_size, 2, STOP_AT_LIMIT); // fills the caches
    each->fixed_ns[round] =
        time_decodes(self, subject, count, self->setup->iterations, STOP_AT_LIMIT) / (double)count;
    each->alone_ns[round] =
        each->batch_size > 1 ? time_alone(self, subject) : each->fixed_ns[round];
    each->converging_ns += time_decodes(self, subject, count, ITERATION_LIMIT, STOP_EARLY);
    for (size_t i = 0; i < count; i++) {
        each->iterations += self->frames[i].iterations;
        each->frame_errors += bits_distance(self->frames[i].word, self->sent[i], self->bits) > 0;
    }
    decoder_destroy(subject);
}

static size_t frames_a_round(const contest *self) {
    decoder *probe = decoder_create(self->matrix, ALGORITHM_MIN_SUM, cpu_kernel());
    size_t batch = decoder_batch_size(probe);
    decoder_destroy(probe);
    double edges = (double)code_describe(self->setup->subject)->edges;
    size_t batches = (size_t)ceil(fmin(EDGES_A_ROUND / edges, MOST_FRAMES_A_ROUND) / (double)batch);
    if (batch > 1 && edges < FEW_EDGES && batches < BATCHES_A_ROUND)
        batches = BATCHES_A_ROUND;
    return batches * batch;
}

static contest *contest_create(const bench_setup *setup) {
    const code_graph *graph = code_get_graph(setup->subject);
    contest *self = NEW(contest);
    self->setup = setup;
    self->matrix =
        qc_matrix_select(graph->matrix, NULL, graph->base_rows, 0, graph->matrix->columns);
    self->coder = codec_create(setup->subject, ALGORITHM_SUM_PRODUCT);
    self->bits = code_describe(setup->subject)->word_bits;
    for (decoder_algorithm algorithm = 0; algorithm <= ALGORITHM_REFERENCE; algorithm++)
        for (kernel_level kernel = 0; kernel <= cpu_kernel(); kernel++)
            self->entries[self->entry_count++] = (entry){.algorithm = algorithm, .kernel = kernel};
    self->frame_count = frames_a_round(self);
    self->llr = NEW_ARRAY(int16_t, self->frame_count * self->bits);
    self->sent = NEW_ARRAY(uint8_t *, self->frame_count);
    self->frames = NEW_ARRAY(decoder_frame, self->frame_count);
    for (size_t i = 0; i < self->frame_count; i++) {
        self->sent[i] = bits_create(self->bits);
        self->frames[i] =
            (decoder_frame){.llr = self->llr + i * self->bits, .word = bits_create(self->bits)};
    }
    return self;
}

static void contest_destroy(contest *self) {
    for (size_t i = 0; i < self->frame_count; i++) {
        free(self->sent[i]);
        free(self->frames[i].word);
    }
    free(self->sent);
    free(self->frames);
    free(self->llr);
    codec_destroy(self->coder);
    qc_matrix_destroy(self->matrix);
    free(self);
}

static json_t *describe_fixed(const contest *self, double ns, double baseline_ns) {
    double updates = (double)code_describe(self->setup->subject)->edges * self->setup->iterations;
    return json_pack("{so so so}", "ms_per_frame", json_figure(ns / 1e6), "edge_updates_per_second",
                     json_figure(1e9 * updates / ns), "times_reference",
                     json_figure(baseline_ns / ns));
}

static json_t *describe_entry(contest *self, entry *each, unsigned rounds) {
    const code_facts *facts = code_describe(self->setup->subject);
    entry *baseline = &self->entries[self->entry_count - 1];
    double baseline_ns = median_of(baseline->fixed_ns, rounds),
           frames = (double)self->frame_count * rounds;
    json_t *fixed = describe_fixed(self, median_of(each->fixed_ns, rounds), baseline_ns);
    json_t *alone = describe_fixed(self, median_of(each->alone_ns, rounds), baseline_ns);
    json_t *converging =
        json_pack("{so so so sf sI}", "ms_per_frame",
                  json_figure(each->converging_ns / frames / 1e6), "information_mbps",
                  json_figure(1e3 * facts->information_bits * frames / each->converging_ns),
                  "times_reference", json_figure(baseline->converging_ns / each->converging_ns),
                  "mean_iterations", each->iterations / frames, "frame_errors",
                  (json_int_t)each->frame_errors);
    return json_pack("{ss ss sI so so so}", "algorithm", decoder_algorithm_name(each->algorithm),
                     "kernel", cpu_kernel_name(each->kernel), "batch_size",
                     (json_int_t)each->batch_size, "fixed", fixed, "fixed_alone", alone,
                     "to_convergence", converging);
}

json_t *bench_decoder(const bench_setup *setup, failure *why) {
    (void)why;
    contest *self = contest_create(setup);
    unsigned round = 0;
    for (; round_begins(setup, "decoder", round); round++) {
        draw_frames(self, round);
        for (size_t i = 0; i < self->entry_count; i++)
            take_turn(self, &self->entries[i], round);
    }
    json_t *results = json_array();
    for (size_t i = 0; i < self->entry_count; i++)
        json_array_append_new(results, describe_entry(self, &self->entries[i], round));
    json_t *figures = json_pack("{sf si si sI so}", "snr_db", setup->snr_db, "fixed_iterations",
                                setup->iterations, "iteration_limit", ITERATION_LIMIT, "frames",
                                (json_int_t)self->frame_count * round, "results", results);
    contest_destroy(self);
    return figures;
}
