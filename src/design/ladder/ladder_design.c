#include "design/ladder/ladder_design.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "coding/code_parts.h"
#include "coding/codec/codec.h"
#include "coding/ladder/parts.h"
#include "design/evolution/progress.h"
#include "radio/capacity.h"

#include <math.h>

enum { FRAMES = 15 }; // at each point; odd, for the median

#define LEAST_CAPACITY 0.01

typedef struct {
    const code *source;
    const ladder *whole;
    unsigned iterations;
    double capacities[LADDER_CORRECTIONS];
    unsigned expected[LADDER_CORRECTIONS];       // rungs, by the analysis
    unsigned needed[LADDER_CORRECTIONS][FRAMES]; // ladder_rungs + 1 when all are too few
} measurement;

static bool decodes(codec *coder, codec_frame *frame, unsigned rungs) {
    frame->rungs = rungs;
    codec_decode(coder, frame, 1);
    return frame->decoded;
}

// Steps outward from the guess, then bisects.
static unsigned fewest_rungs(codec *coder, codec_frame *frame, int guess, int most) {
    int fails = -1, works = most + 1;
    for (int rungs = guess, stride = 1; works - fails > 1; stride *= 2) {
        *(decodes(coder, frame, rungs) ? &works : &fails) = rungs;
        rungs = fails < 0 ? works - stride : works > most ? fails + stride : (fails + works) / 2;
        rungs = rungs < 0 ? 0 : rungs > most ? most : rungs;
    }
    return works;
}

static void measure_frame(void *context, size_t index) {
    measurement *self = context;
    size_t point = index / FRAMES;
    const code_facts *facts = code_describe(self->source);
    unsigned most = ladder_rungs(self->whole);
    codec *coder = codec_create(self->source, ALGORITHM_SUM_PRODUCT);
    uint8_t *payload = bits_create(facts->payload_bits), *word = bits_create(facts->word_bits);
    uint8_t *information = bits_create(facts->information_bits);
    uint8_t *rungs = bits_create(ladder_bits(self->whole, most));
    int16_t *samples = memory_aligned(facts->length, sizeof *samples);
    int16_t *llr = memory_aligned(facts->length, sizeof *llr);

    uint64_t key = random_named(0, "ladder design");
    channel_state channel = {.snr_db = capacity_limit_db(self->capacities[point])};
    random_fill(random_at(key, index), payload, facts->payload_bits / 8);
    codec_encode(coder, payload, word);
    codec_ladder(coder, word, rungs);
    channel_transmit(channel, key, index, codec_transmitted(coder, word), facts->length, samples);
    channel_demodulate(channel, samples, facts->length, llr);
    codec_frame frame = {.llr = llr,
                         .ladder = rungs,
                         .max_iterations = self->iterations,
                         .information = information,
                         .payload = payload};
    self->needed[point][index % FRAMES] =
        fewest_rungs(coder, &frame, (int)self->expected[point], (int)most);

    void *blocks[] = {payload, word, information, rungs, samples, llr};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        free(blocks[i]);
    codec_destroy(coder);
}

static void choose_points(measurement *self) {
    const code_facts *facts = code_describe(self->source);
    for (int i = 0; i < LADDER_CORRECTIONS; i++) {
        double bits = (i + 0.5) / LADDER_CORRECTIONS * facts->information_bits;
        unsigned rungs = 1;
        while (rungs < ladder_rungs(self->whole) && ladder_bits(self->whole, rungs) < bits)
            rungs++;
        double capacity = ladder_capacity(self->whole, rungs);
        self->capacities[i] = fmin(fmax(capacity, LEAST_CAPACITY), 1 - LEAST_CAPACITY);
        self->expected[i] = rungs;
    }
}

static int compare_counts(const void *first, const void *second) {
    return (int)*(const unsigned *)first - (int)*(const unsigned *)second;
}

// A frame that decodes with r rungs and not with r - 1 needs something between. Frames with the
// same r are taken to be spread evenly there. The result is in bits a symbol.
static double median_need(const measurement *self, unsigned *needed) {
    qsort(needed, FRAMES, sizeof *needed, compare_counts);
    unsigned rungs = needed[FRAMES / 2], below = 0, equal = 0;
    for (int i = 0; i < FRAMES; i++) {
        below += needed[i] < rungs;
        equal += needed[i] == rungs;
    }
    if (rungs > ladder_rungs(self->whole))
        return NAN;
    double low = ladder_bits(self->whole, rungs ? rungs - 1 : 0);
    double bits = low + (ladder_bits(self->whole, rungs) - low) * (FRAMES / 2.0 - below) / equal;
    return bits / code_describe(self->source)->length;
}

// Each further bit from the relay stands for about one bit of capacity.
static bool take_results(measurement *self, ladder_design *result, failure *why) {
    for (int i = 0; i < LADDER_CORRECTIONS; i++) {
        double capacity = self->capacities[i], need = median_need(self, self->needed[i]);
        if (isnan(need))
            return fail_input(why,
                              "at %.1f dB most frames fail even with the whole ladder; raise "
                              "--iterations",
                              capacity_limit_db(capacity));
        double expected = (double)ladder_bits(self->whole, self->expected[i]) / result->length;
        result->points[i] = (ladder_point){capacity, need - (result->rate - capacity)};
        result->recipe.corrections[i] = need - expected + ladder_safety(result->length, capacity);
    }
    return true;
}

bool ladder_design_run(const ladder_request *request, ladder_design *result, failure *why) {
    code *source = code_open(
        &(code_spec){.ensemble = request->ensemble, .length = request->length, .seed = 1}, why);
    if (!source)
        return false;
    source->ladder_recipe = (ladder_recipe){.iterations = request->iterations};
    *result = (ladder_design){.recipe = source->ladder_recipe,
                              .length = source->facts.length,
                              .rate = source->facts.rate};
    measurement self = {source, code_ladder(source, why), .iterations = request->iterations};
    bool done = source->facts.payload_bits > 0 ||
                fail_input(why, "a code of %u bits has no room for a payload; raise --length",
                           request->length);
    if (done) {
        choose_points(&self);
        progress_run("decoding frames", (size_t)LADDER_CORRECTIONS * FRAMES, request->threads,
                     measure_frame, &self);
        done = take_results(&self, result, why);
    }
    code_destroy(source);
    return done;
}
