// Checks every kernel that runs here against the plain twin, in every way of filling the lanes, and
// the reference decoder's kernels against each other. Prints digests for scripts/test-arm to
// compare across CPUs. It needs only the C library, so that it cross-builds.
#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "coding/decode/batch.h"
#include "coding/decode/belief_map.h"
#include "coding/decode/circulant.h"
#include "coding/decode/independent.h"
#include "coding/decode/reference.h"
#include "kernel/plain_twin.h"
#include "radio/channel/channel.h"
#include "support/decoder_cases.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { ITERATIONS = 7 };
enum { LARGEST_SHARED_Z = 33 }; // of the matrices that also go by levels and in batches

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
    uint32_t added[MAX_LANES] = {0};
    seen.kernel->iterate(plan, work, added);
    for (size_t lane = 0; lane < MAX_LANES; lane++) {
        violations[lane] += added[lane];
        seen.violations += added[lane];
    }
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

static layered_kernel watch_kernel(const decoder_kernels *kernels, decoder_algorithm algorithm) {
    seen.kernel = algorithm == ALGORITHM_MIN_SUM ? &kernels->min_sum : &kernels->sum_product;
    seen.violations = 0;
    layered_kernel watched = *seen.kernel;
    watched.iterate = watch_iterate;
    watched.signs = watch_signs;
    return watched;
}

static void watch_reference(const decoder_kernels *kernels, decoder_frame *frame) {
    decoder_kernels watched = *kernels;
    watched.renew_beliefs = watch_renewal;
    seen.kernels = kernels;
    seen.digest = 0;
    reference_decoder *subject = reference_decoder_create(seen.matrix, &watched);
    reference_decoder_run(subject, frame);
    reference_decoder_destroy(subject);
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

static bool expect(bool agrees, const named_kernels *subject, const char *algorithm,
                   const char *way) {
    if (!agrees)
        fprintf(stderr, "%s differs in %s, %s: z = %u, %u rows\n", subject->name, algorithm, way,
                seen.matrix->z, seen.matrix->rows);
    return agrees;
}

// What the twin made of a frame.
typedef struct {
    int *beliefs;
    uint32_t violations;
} twin_result;

// Clears the outputs too, so that the next decoder cannot pass on these.
static bool outputs_agree(const test_frame *test, const int *beliefs) {
    bool agree = outcome_follows(test, beliefs);
    for (size_t i = 0; i < test->bits; i++) {
        int16_t belief = (int16_t)beliefs[i], llr;
        beliefs_to_llr(seen.kernel, (const uint8_t *)&belief, 1, &llr);
        agree &= test->frame.posterior[i] == llr;
    }
    memset(test->frame.word, 0, bits_bytes(test->bits));
    memset(test->frame.posterior, 0, test->bits * sizeof(int16_t));
    return agree;
}

static bool agrees_by_circulants(const layered_kernel *kernel, test_frame *test, twin_result twin) {
    circulant_decoder *subject = circulant_decoder_create(seen.matrix, NULL, kernel);
    circulant_decoder_run(subject, &test->frame);
    circulant_decoder_destroy(subject);
    return outputs_agree(test, twin.beliefs) && seen.violations == twin.violations &&
           memcmp(seen.beliefs, twin.beliefs, test->bits * sizeof(int)) == 0;
}

static bool agrees_by_levels(const layered_kernel *kernel, test_frame *test, twin_result twin) {
    seen.violations = 0;
    independent_decoder *subject = independent_decoder_create(seen.matrix, kernel);
    independent_decoder_run(subject, &test->frame);
    independent_decoder_destroy(subject);
    return outputs_agree(test, twin.beliefs) && seen.violations == twin.violations;
}

// The frame takes the place of another, beside one that is under way.
static bool agrees_in_a_batch(const layered_kernel *kernel, test_frame *test, twin_result twin) {
    uint32_t width = 2;
    while (width * seen.matrix->z < kernel->lanes)
        width *= 2;
    test_frame other = test_frame_create(seen.matrix, 50, 57, UINT32_MAX);
    decoder_frame frames[MAX_LANES + 1];
    for (size_t i = 0; i < width; i++) {
        frames[i] = other.frame;
        frames[i].max_iterations = i == width / 2 - 1 ? 3 : 1;
    }
    frames[width] = test->frame;
    batch_decoder *subject = batch_decoder_create(seen.matrix, kernel, width);
    batch_decoder_run(subject, frames, width + 1, 0, NULL);
    batch_decoder_destroy(subject);
    test_frame_destroy(&other);
    test->frame = frames[width];
    return outputs_agree(test, twin.beliefs);
}

static bool check_layered(const named_kernels *all, decoder_algorithm algorithm, test_frame *test,
                          uint64_t *digest) {
    bool good = true, shares = seen.matrix->z <= LARGEST_SHARED_Z;
    const char *name = decoder_algorithm_name(algorithm);
    twin_result twin = {.beliefs = NEW_ARRAY(int, test->bits)};
    twin.violations = plain_twin_decode(seen.matrix, algorithm, &test->frame, twin.beliefs);
    test->frame.posterior = NEW_ARRAY(int16_t, test->bits);
    for (const named_kernels *each = all; each->name; each++) {
        layered_kernel kernel = watch_kernel(each->kernels, algorithm);
        good &= expect(agrees_by_circulants(&kernel, test, twin), each, name, "by circulants");
        if (shares && independent_level_count(seen.matrix))
            good &= expect(agrees_by_levels(&kernel, test, twin), each, name, "by levels");
        if (shares)
            good &= expect(agrees_in_a_batch(&kernel, test, twin), each, name, "in a batch");
    }
    *digest = random_digest(*digest, twin.beliefs, test->bits * sizeof(int));
    free(twin.beliefs);
    free(test->frame.posterior);
    test->frame.posterior = NULL;
    return good;
}

static bool check_reference(const named_kernels *all, test_frame *test, uint64_t *digest) {
    bool good = true;
    watch_reference(all->kernels, &test->frame);
    uint64_t first = seen.digest;
    for (const named_kernels *each = all + 1; each->name; each++) {
        watch_reference(each->kernels, &test->frame);
        good &= expect(seen.digest == first, each, "reference", "flooding");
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
