#include "ldpc/decoder.h"

#include "base/memory.h"
#include "ldpc/decoder_circulant.h"
#include "ldpc/decoder_reference.h"

// Exactly one is set.
struct decoder {
    reference_decoder *reference;
    circulant_decoder *circulant;
};

static const decoder_kernels *kernels_at(kernel_level level) {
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
    else
        self->circulant = circulant_decoder_create(matrix, NULL, kernel);
    return self;
}

decoder *decoder_create(const qc_matrix *matrix, decoder_algorithm algorithm, kernel_level kernel) {
    return decoder_create_with(matrix, algorithm, kernels_at(kernel));
}

void decoder_destroy(decoder *self) {
    if (!self)
        return;
    reference_decoder_destroy(self->reference);
    circulant_decoder_destroy(self->circulant);
    free(self);
}

size_t decoder_batch_size(const decoder *self) {
    (void)self;
    return 1;
}

void decoder_run(decoder *self, decoder_frame *frames, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (self->reference)
            reference_decoder_run(self->reference, frames + i);
        else
            circulant_decoder_run(self->circulant, frames + i);
    }
}
