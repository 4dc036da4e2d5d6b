// Whether some bits can be decoded at all: a word is sent with no noise, and really decoded.
// Counting bits would not do, since belief propagation also needs somewhere to start.
#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random_bits.h"
#include "coding/codec/codec.h"

enum { ITERATIONS = 200 };

// `plan` is NULL for the sender's own bits.
static bool decodes_without_noise(const code *source, const redundancy_plan *plan) {
    const code_facts *facts = code_describe(source);
    size_t k = facts->information_bits, count = plan ? plan->bits : facts->length;
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    uint8_t *information = bits_create(k), *word = bits_create(facts->word_bits);
    uint8_t *further = bits_create(count);
    int16_t *llr = NEW_ARRAY(int16_t, count);
    random_bits(0, information, k);
    codec_encode_information(coder, information, word);
    if (plan)
        codec_redundancy(coder, word, *plan, further);
    const uint8_t *sent = plan ? further : codec_transmitted(coder, word);
    for (size_t i = 0; i < count; i++)
        llr[i] = bits_get(sent, i) ? -LLR_CERTAIN : LLR_CERTAIN;
    codec_frame frame = {.llr = plan ? NULL : llr,
                         .further = &(further_bits){plan ? *plan : (redundancy_plan){0}, llr},
                         .further_count = plan != NULL,
                         .max_iterations = ITERATIONS,
                         .bare = true,
                         .information = bits_create(k)};
    codec_decode(coder, &frame, 1);
    bool decodes = bits_distance(frame.information, information, k) == 0;
    free(frame.information);
    free(information);
    free(word);
    free(further);
    free(llr);
    codec_destroy(coder);
    return decodes;
}

bool code_decodes_alone(const code *source) {
    return decodes_without_noise(source, NULL);
}

bool redundancy_decodes_alone(const code *source, redundancy_plan plan) {
    return decodes_without_noise(source, &plan);
}
