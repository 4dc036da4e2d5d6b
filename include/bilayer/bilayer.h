// libbilayer: LDPC codes, a relay's bins, and modems. docs/library.md is the guide.
//
// Bits      One in each byte, 0 or 1.
// LLRs      log(P(0) / P(1)), so a positive one favours 0. An infinite one is a certain bit.
// Batches   Frame after frame, without gaps, in the caller's memory. No alignment is needed.
// Threads   A code never changes, so threads may share it. A codec serves one thread at a time.
//           The library starts no thread of its own.
// Errors    A call that fails returns a status, and bilayer_error() has the reason. Its outputs
//           are then undefined. No call prints or ends the process.
#ifndef BILAYER_BILAYER_H
#define BILAYER_BILAYER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef enum {
    BILAYER_OK = 0,
    BILAYER_FAILED = 1,
    BILAYER_BAD_INPUT = 2,
    BILAYER_OUT_OF_MEMORY = 3 // the call may have leaked; a codec that it used must be freed
} bilayer_status;

// Such as "1.1.0".
const char *bilayer_version(void);
// Why this thread's last failed call failed. The text lasts until its next failure.
const char *bilayer_error(void);

// ---- Codes. A word has n bits, as they are sent, and carries k bits. No CRC is added.

typedef struct bilayer_code bilayer_code;

enum { BILAYER_USE_CACHE = 1 }; // keeps built codes on disk, in the programs' cache

// `name` is a built-in ensemble, or the path of an ensemble, a matrix or a code file. `keys` are
// those of a code in a topology, as YAML or JSON. One of the two may be NULL:
//     bilayer_code_open("A", "length: 100000", 0, &code)
//     bilayer_code_open(NULL, "{standard: nr, information_bits: 500, length: 1000}", 0, &code)
bilayer_status bilayer_code_open(const char *name, const char *keys, unsigned flags,
                                 bilayer_code **out);
// From a parity-check matrix as compressed sparse rows. Row r has its ones in the columns
// ones[starts[r]] to ones[starts[r + 1] - 1], from 0. `keys` are as for a matrix file, or NULL.
bilayer_status bilayer_code_from_matrix(size_t rows, size_t columns, const uint32_t *starts,
                                        const uint32_t *ones, const char *keys, bilayer_code **out);
// The contents of a code file. With `bytes` NULL it only sets `*size`; else `*size` is their room.
bilayer_status bilayer_code_export(const bilayer_code *self, void *bytes, size_t *size);
bilayer_status bilayer_code_import(const void *bytes, size_t size, bilayer_code **out);
// The code's codecs stay usable. NULL is allowed.
void bilayer_code_free(bilayer_code *self);

// These give 0 or NULL for a NULL code. Strings last as long as the code.
size_t bilayer_code_k(const bilayer_code *self);
size_t bilayer_code_n(const bilayer_code *self);
const char *bilayer_code_fingerprint(const bilayer_code *self);
const char *bilayer_code_layer(const bilayer_code *self, size_t index); // NULL past the last
// What may have been misread in its matrix file, such as a transposed matrix. NULL past the last.
const char *bilayer_code_notice(const bilayer_code *self, size_t index);
// The size of the parity-check matrix. Its columns include the bits that are not sent.
size_t bilayer_code_rows(const bilayer_code *self);
size_t bilayer_code_columns(const bilayer_code *self);
size_t bilayer_code_ones(const bilayer_code *self);
// Writes rows + 1 `starts` and all `ones`, as bilayer_code_from_matrix takes them.
bilayer_status bilayer_code_matrix(const bilayer_code *self, uint32_t *starts, uint32_t *ones);

// ---- Encoding and decoding

typedef struct bilayer_codec bilayer_codec;

// Working memory for one code. `algorithm` is "sum-product" (or NULL), "min-sum" or "reference".
bilayer_status bilayer_codec_create(bilayer_code *source, const char *algorithm,
                                    bilayer_codec **out);
void bilayer_codec_free(bilayer_codec *self); // NULL is allowed

// From k bits a frame to n.
bilayer_status bilayer_encode(bilayer_codec *self, size_t frames, const uint8_t *bits,
                              uint8_t *words);
// The check sums of any n bits, one for each row. Only for a code that sends each bit once.
bilayer_status bilayer_syndrome(bilayer_codec *self, size_t frames, const uint8_t *words,
                                uint8_t *syndromes);

// A bin is what a relay forwards of a word, for one layer of the code. `form` is "parity",
// "upper-bits" or "upper-syndrome". NULL picks "parity" where the layer has it, else "upper-bits".
bilayer_status bilayer_bin_size(const bilayer_code *self, const char *layer, const char *form,
                                size_t *size);
// Bits that are not sent are first worked out from the others. That needs true code words.
bilayer_status bilayer_make_bins(bilayer_codec *self, const char *layer, const char *form,
                                 size_t frames, const uint8_t *words, uint8_t *bins);

typedef struct {
    const char *layer, *form;
    const uint8_t *bits; // bilayer_bin_size for each frame
} bilayer_bins;

// Sizes are for each frame. Leave all that you do not need as zero.
typedef struct {
    size_t frames;
    const float *llr;         // n
    unsigned max_iterations;  // 0 stands for 200. A frame ends earlier when its checks hold
    const bilayer_bins *bins; // `bin_count` of them, each for another layer
    size_t bin_count;
    const uint8_t *syndromes; // as from bilayer_syndrome: decodes toward these, not toward zero
    // Out.
    uint8_t *bits;        // k
    uint8_t *words;       // n
    float *bit_llr;       // k: soft output
    float *word_llr;      // n: soft output, which includes the input
    uint8_t *converged;   // 1: whether all checks hold, and all certain bits
    uint32_t *iterations; // 1
} bilayer_batch;

// A frame's result depends on its own input alone, and is the same on every CPU.
bilayer_status bilayer_decode(bilayer_codec *self, const bilayer_batch *batch);

// ---- Modems: "bpsk", "qpsk", "16qam" and "64qam", as a topology's senders use them.
//
// Symbols have a mean energy of 1. A BPSK symbol is one float, +1 for bit 0. Any other is two, I
// and Q. An SNR is the signal's power over the noise's, in one real dimension. `snr_db` has
// `snr_count` values, which each hold for an equal run of symbols: one for all, for each frame, or
// for each symbol.

bilayer_status bilayer_modem_shape(const char *modem_name, unsigned *bits_per_symbol,
                                   unsigned *dimensions);
// The SNR at which a code of this rate has this Eb/N0.
bilayer_status bilayer_snr_from_ebn0(const char *modem_name, double rate, double ebn0_db,
                                     double *snr_db);
// A frame of n bits takes n / bits_per_symbol symbols, rounded up.
bilayer_status bilayer_modulate(const char *modem_name, size_t frames, size_t n,
                                const uint8_t *words, float *samples);
// Adds white Gaussian noise in place. The same seed gives the same noise.
bilayer_status bilayer_add_noise(size_t symbols, unsigned dimensions, const float *snr_db,
                                 size_t snr_count, uint64_t seed, float *samples);
// Under fading, divide each sample by its gain first, and give each its own SNR.
bilayer_status bilayer_demap(const char *modem_name, size_t frames, size_t n, const float *snr_db,
                             size_t snr_count, const float *samples, float *llr);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
