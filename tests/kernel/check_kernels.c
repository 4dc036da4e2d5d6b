// Checks every kernel that runs here against the plain twin, belief for belief, and the reference
// decoder's kernels against each other. Prints digests for scripts/test-arm to compare across CPUs.
// It needs only the C library, so that it cross-builds.
#include "base/bits.h"
#include "base/memory.h"
#include "base/random.h"
#include "coding/decode/kernels/kernels.h"
#include "kernel/plain_twin.h"
#include "radio/channel/channel.h"
#include "support/decoder_cases.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { ITERATIONS = 7 };

// Mean and deviation of the LLRs: decodable, hopeless, nearly erased, saturated, and saturated
// with contradictions.
static const int channels[][2] = {{140, 95}, {50, 57}, {1, 2}, {32767, 0}, {30000, 18000}};

extern const decoder_kernels kernels_avx512_emulated;

typedef struct {
    const char *name;
    const decoder_kernels *kernels;
} named_kernels;

// What the decoder under test did, as seen from between it and its kernel.
static struct {
    const decoder_kernels *kernels;
    const layered_kernel *kernel;
    const qc_matrix *matrix;
    int *beliefs;
    uint32_t violations;
    uint64_t digest; // of the reference decoder's beliefs
} seen;

static void watch_iterate(const schedule *plan, const decoder_memory *work, uint32_t *violations) {
    seen.kernel->iterate(plan, work, violations);
    for (size_t lane = 0; lane < (seen.matrix->z == 1 ? 1 : seen.kernel->lanes); lane++)
        seen.violations += violations[lane];
}

static void watch_signs(const uint8_t *beliefs, const uint32_t *offsets, size_t count,
                        lane_mask *signs) {
    size_t z = seen.matrix->z, lanes = seen.kernel->lanes, chunks = count / seen.matrix->columns;
    for (size_t i = 0; i < seen.matrix->columns * z; i++) {
        const uint8_t *from = beliefs + offsets[i / z * chunks + i % z / lanes];
        size_t lane = i % z % lanes;
        seen.beliefs[i] = seen.kernel->lane_bytes == 2 ? ((const int16_t *)from)[lane]
                                                       : (from[lane] ^ 0x80) - 0x80;
    }
    seen.kernel->signs(beliefs, offsets, count, signs);
}

static void watch_renewal(size_t count, const float *channel, double *products, float *beliefs) {
    seen.kernels->renew_beliefs(count, channel, products, beliefs);
    seen.digest = random_digest(seen.digest, beliefs, count * sizeof *beliefs);
}

static void watch_decode(const decoder_kernels *kernels, decoder_algorithm algorithm,
                         decoder_frame *frame) {
    decoder_kernels watched = *kernels;
    watched.sum_product.iterate = watched.min_sum.iterate = watch_iterate;
    watched.sum_product.signs = watched.min_sum.signs = watch_signs;
    watched.renew_beliefs = watch_renewal;
    seen.kernels = kernels;
    seen.kernel = algorithm == ALGORITHM_MIN_SUM ? &kernels->min_sum : &kernels->sum_product;
    seen.violations = 0;
    seen.digest = 0;
    decoder *subject = decoder_create_with(seen.matrix, algorithm, &watched);
    decoder_run(subject, frame, 1);
    decoder_destroy(subject);
}

// Whether the word is the beliefs' signs, and `converged` tells the truth about it.
static bool outcome_follows(const test_frame *test, const int *beliefs) {
    size_t checks = (size_t)seen.matrix->rows * seen.matrix->z;
    uint8_t *syndrome = bits_create(checks);
    qc_matrix_syndrome(seen.matrix, 0, seen.matrix->rows, test->frame.word, syndrome);
    bool follows = test->frame.converged == !bits_distance(syndrome, test->syndrome, checks);
    for (size_t i = 0; i < test->bits; i++)
        follows &= bits_get(test->frame.word, i) == (beliefs[i] < 0);
    free(syndrome);
    return follows;
}

static bool expect(bool agrees, const named_kernels *subject, const char *algorithm) {
    if (!agrees)
        fprintf(stderr, "%s differs in %s: z = %u, %u rows\n", subject->name, algorithm,
                seen.matrix->z, seen.matrix->rows);
    return agrees;
}

static bool check_layered(const named_kernels *all, decoder_algorithm algorithm, test_frame *test,
                          uint64_t *digest) {
    bool good = true;
    int *beliefs = NEW_ARRAY(int, test->bits);
    uint32_t violations = plain_twin_decode(seen.matrix, algorithm, &test->frame, beliefs);
    for (const named_kernels *each = all; each->name; each++) {
        watch_decode(each->kernels, algorithm, &test->frame);
        good &= expect(seen.violations == violations && outcome_follows(test, beliefs) &&
                           memcmp(seen.beliefs, beliefs, test->bits * sizeof *beliefs) == 0,
                       each, decoder_algorithm_name(algorithm));
    }
    *digest = random_digest(*digest, beliefs, test->bits * sizeof *beliefs);
    free(beliefs);
    return good;
}

static bool check_reference(const named_kernels *all, test_frame *test, uint64_t *digest) {
    bool good = true;
    watch_decode(all->kernels, ALGORITHM_REFERENCE, &test->frame);
    uint64_t first = seen.digest;
    for (const named_kernels *each = all + 1; each->name; each++) {
        watch_decode(each->kernels, ALGORITHM_REFERENCE, &test->frame);
        good &= expect(seen.digest == first, each, "reference");
    }
    *digest = random_at(*digest, first);
    return good;
}

static bool check_shape(const named_kernels *all, matrix_shape shape) {
    qc_matrix *matrix = test_matrix_create(shape, 1);
    seen.matrix = matrix;
    seen.beliefs = NEW_ARRAY(int, (size_t)matrix->columns * matrix->z);
    bool good = true;
    uint64_t digest = 0;
    for (size_t i = 0; i < COUNT_OF(channels); i++) {
        test_frame test = test_frame_create(matrix, channels[i][0], channels[i][1], i);
        test.frame.max_iterations = ITERATIONS;
        test.frame.stop = STOP_AT_LIMIT;
        good &= check_layered(all, ALGORITHM_SUM_PRODUCT, &test, &digest);
        good &= check_layered(all, ALGORITHM_MIN_SUM, &test, &digest);
        good &= check_reference(all, &test, &digest);
        test_frame_destroy(&test);
    }
    printf("z = %u, %u rows: %016" PRIx64 "\n", shape.z, shape.rows, digest);
    free(seen.beliefs);
    qc_matrix_destroy(matrix);
    return good;
}

static void print_channel_digest(void) {
    enum { COUNT = 50001 };
    static int16_t samples[COUNT], llr[COUNT];
    uint8_t *bits = bits_create(COUNT);
    random_fill(1, bits, COUNT / 8);
    channel_state state = {.snr_db = 2.55};
    channel_transmit(state, 1, 0, bits, COUNT, samples);
    channel_demodulate(state, samples, COUNT, llr);
    printf("channel: %016" PRIx64 "\n", random_digest(0, llr, sizeof llr));
    free(bits);
}

int main(void) {
    named_kernels all[KERNEL_COUNT + 2] = {{"portable", &kernels_portable}}, *next = all + 1;
    for (kernel_level level = KERNEL_AVX2; level < KERNEL_COUNT && cpu_supports(level); level++)
        *next++ = (named_kernels){cpu_kernel_name(level), decoder_kernels_at(level)};
#ifdef WITH_EMULATED_AVX512
    *next = (named_kernels){"avx512 on SIMDe", &kernels_avx512_emulated};
#endif
    for (const named_kernels *each = all; each->name; each++)
        fprintf(stderr, "checking %s\n", each->name);
    bool good = true;
    for (const matrix_shape *shape = awkward_shapes; shape->z; shape++)
        good &= check_shape(all, *shape);
    print_channel_digest();
    return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
