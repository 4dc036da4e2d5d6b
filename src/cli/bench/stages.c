// The steps before the decoder: the encoder and the channel.
#include "base/bits.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "cli/bench/rounds.h"
#include "coding/codec/codec.h"
#include "radio/channel/channel.h"

enum { BITS_A_ROUND = 10000000 };

typedef enum { STEP_ENCODE, STEP_TRANSMIT, STEP_DEMODULATE } step;

// The median CPU time for one frame.
static double time_step(const bench_setup *setup, const char *part, step timed) {
    const code_facts *facts = code_describe(setup->subject);
    codec *coder = codec_create(setup->subject, ALGORITHM_SUM_PRODUCT);
    channel_state channel = {.snr_db = setup->snr_db};
    uint8_t *payload = bits_create(facts->payload_bits), *word = bits_create(facts->word_bits);
    int16_t *samples = NEW_ARRAY(int16_t, facts->length), *llr = NEW_ARRAY(int16_t, facts->length);
    random_fill(1, payload, facts->payload_bits / 8);
    codec_encode(coder, payload, word);
    channel_transmit(channel, 1, 0, word, facts->length, samples);
    double times[BENCH_MAX_ROUNDS];
    unsigned frames = BITS_A_ROUND / facts->length + 1, round = 0;
    for (; round_begins(setup, part, round); round++) {
        int64_t started = clock_thread_ns();
        for (unsigned frame = 0; frame < frames; frame++) {
            if (timed == STEP_ENCODE) {
                random_fill(frame, payload, facts->payload_bits / 8);
                codec_encode(coder, payload, word);
            } else if (timed == STEP_TRANSMIT) {
                channel_transmit(channel, 1, frame, word, facts->length, samples);
            } else {
                channel_demodulate(channel, samples, facts->length, llr);
            }
        }
        times[round] = (double)(clock_thread_ns() - started) / frames;
    }
    free(payload);
    free(word);
    free(samples);
    free(llr);
    codec_destroy(coder);
    return median_of(times, round);
}

json_t *bench_encoder(const bench_setup *setup, failure *why) {
    (void)why;
    double ns = time_step(setup, "encoder", STEP_ENCODE);
    return json_pack("{so so}", "ms_per_frame", json_figure(ns / 1e6), "payload_mbps",
                     json_figure(1e3 * code_describe(setup->subject)->payload_bits / ns));
}

static json_t *describe_channel_step(const bench_setup *setup, step timed) {
    double ns = time_step(setup, "channel", timed);
    return json_pack("{so so}", "ms_per_frame", json_figure(ns / 1e6), "samples_per_second",
                     json_figure(1e9 * code_describe(setup->subject)->length / ns));
}

json_t *bench_channel(const bench_setup *setup, failure *why) {
    (void)why;
    return json_pack("{so so}", "transmit", describe_channel_step(setup, STEP_TRANSMIT),
                     "demodulate", describe_channel_step(setup, STEP_DEMODULATE));
}
