#include "coding/decode/decoder.h"

#include "base/memory.h"
#include "coding/decode/batch.h"
#include "coding/decode/circulant.h"
#include "coding/decode/dvb.h"
#include "coding/decode/find_circulants.h"
#include "coding/decode/independent.h"
#include "coding/decode/lane_plan.h"
#include "coding/decode/reference.h"

struct decoder {
    // When one of these is set, it takes every frame.
    reference_decoder *reference;
    dvb_decoder *dvb;

    const qc_matrix *matrix;
    qc_matrix *folded; // `matrix`, when its circulants were found here
    const layered_kernel *kernel, *lone_kernel;
    lane_plan plan;
    // Each is made when first needed.
    batch_decoder *batch;
    circulant_decoder *circulant;
    independent_decoder *independent;
};

const char *decoder_algorithm_name(decoder_algorithm algorithm) {
    static const char *const names[] = {"sum-product", "min-sum", "reference"};
    return names[algorithm];
}

const decoder_kernels *decoder_kernels_at(kernel_level level) {
#ifdef __x86_64__
    if (level != KERNEL_PORTABLE)
        return level == KERNEL_AVX512 ? &kernels_avx512 : &kernels_avx2;
#endif
    (void)level;
    return &kernels_portable;
}

static const layered_kernel *layered_kernel_at(decoder_algorithm algorithm, kernel_level level) {
    const decoder_kernels *kernels = decoder_kernels_at(level);
    return algorithm == ALGORITHM_MIN_SUM ? &kernels->min_sum : &kernels->sum_product;
}

decoder *decoder_create(const qc_matrix *matrix, decoder_algorithm algorithm, kernel_level kernel) {
    decoder *self = NEW(decoder);
    self->plan.batch_width = 1;
    self->kernel = layered_kernel_at(algorithm, kernel);
    if (algorithm == ALGORITHM_REFERENCE)
        self->reference = reference_decoder_create(matrix, decoder_kernels_at(kernel));
    else if (matrix->z == 1)
        self->dvb = dvb_decoder_create(matrix, self->kernel);
    if (self->reference || self->dvb)
        return self;
    self->folded = matrix->z == 1 ? find_circulants(matrix) : NULL;
    self->matrix = self->folded ? self->folded : matrix;
    self->plan = lane_plan_choose(self->matrix, self->kernel);
    // A vector that is half empty costs more than a full one of half the size.
    bool narrower = kernel == KERNEL_AVX512 && 2 * self->plan.lone_checks <= self->kernel->lanes;
    self->lone_kernel = layered_kernel_at(algorithm, narrower ? KERNEL_AVX2 : kernel);
    return self;
}

void decoder_destroy(decoder *self) {
    if (!self)
        return;
    reference_decoder_destroy(self->reference);
    dvb_decoder_destroy(self->dvb);
    batch_decoder_destroy(self->batch);
    circulant_decoder_destroy(self->circulant);
    independent_decoder_destroy(self->independent);
    qc_matrix_destroy(self->folded);
    free(self);
}

size_t decoder_batch_size(const decoder *self) {
    return self->plan.batch_width;
}

static void run_alone(decoder *self, decoder_frame *frame) {
    if (self->reference) {
        reference_decoder_run(self->reference, frame);
    } else if (self->dvb) {
        dvb_decoder_run(self->dvb, frame);
    } else if (self->plan.by_levels) {
        if (!self->independent)
            self->independent = independent_decoder_create(self->matrix, self->lone_kernel);
        independent_decoder_run(self->independent, frame);
    } else {
        if (!self->circulant)
            self->circulant = circulant_decoder_create(self->matrix, NULL, self->lone_kernel);
        circulant_decoder_run(self->circulant, frame);
    }
}

void decoder_run(decoder *self, decoder_frame *frames, size_t count) {
    if (self->plan.batch_width == 1 || count < self->plan.smallest_batch) {
        for (size_t i = 0; i < count; i++)
            run_alone(self, frames + i);
        return;
    }
    if (!self->batch)
        self->batch = batch_decoder_create(self->matrix, self->kernel, self->plan.batch_width);
    decoder_frame *unfinished[MAX_LANES];
    size_t left =
        batch_decoder_run(self->batch, frames, count, self->plan.smallest_batch, unfinished);
    for (size_t i = 0; i < left; i++)
        run_alone(self, unfinished[i]);
}
