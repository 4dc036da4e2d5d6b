#include "coding/decode/decoder.h"

#include "base/memory.h"
#include "coding/decode/batch.h"
#include "coding/decode/circulant.h"
#include "coding/decode/find_circulants.h"
#include "coding/decode/reference.h"

struct decoder {
    size_t batch_size;
    // Exactly one is set.
    reference_decoder *reference;
    circulant_decoder *circulant;
    found_circulants *folded;
    batch_decoder *batch;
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

decoder *decoder_create_with(const qc_matrix *matrix, decoder_algorithm algorithm,
                             const decoder_kernels *kernels) {
    decoder *self = NEW(decoder);
    const layered_kernel *kernel =
        algorithm == ALGORITHM_MIN_SUM ? &kernels->min_sum : &kernels->sum_product;
    if (algorithm == ALGORITHM_REFERENCE)
        self->reference = reference_decoder_create(matrix, kernels);
    else if (matrix->z > 1)
        self->circulant = circulant_decoder_create(matrix, NULL, kernel);
    else
        self->folded = found_circulants_create(matrix, kernel);
    if (!self->reference && !self->circulant && !self->folded)
        self->batch = batch_decoder_create(matrix, kernel);
    self->batch_size = self->batch ? kernel->lanes : 1;
    return self;
}

decoder *decoder_create(const qc_matrix *matrix, decoder_algorithm algorithm, kernel_level kernel) {
    return decoder_create_with(matrix, algorithm, decoder_kernels_at(kernel));
}

void decoder_destroy(decoder *self) {
    if (!self)
        return;
    reference_decoder_destroy(self->reference);
    circulant_decoder_destroy(self->circulant);
    found_circulants_destroy(self->folded);
    batch_decoder_destroy(self->batch);
    free(self);
}

size_t decoder_batch_size(const decoder *self) {
    return self->batch_size;
}

void decoder_run(decoder *self, decoder_frame *frames, size_t count) {
    if (self->batch) {
        batch_decoder_run(self->batch, frames, count);
        return;
    }
    for (decoder_frame *frame = frames; frame < frames + count; frame++) {
        if (self->reference)
            reference_decoder_run(self->reference, frame);
        else if (self->circulant)
            circulant_decoder_run(self->circulant, frame);
        else
            found_circulants_run(self->folded, frame);
    }
}
