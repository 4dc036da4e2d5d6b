// coding/ holds the codes, and knows no channel or network. Each folder uses only those before it:
// ensemble/, matrix/, standards/, construct/, storage/, encode/, decode/, outer/, fountain/, this
// one, codec/.
//
// A complete code: graph, encoder, CRC and outer code. Immutable once open, so threads share it.
#pragma once
#include "coding/matrix/code_graph.h"

typedef struct code code;

// Exactly one of the first six is set. spec.h reads a spec from what users write.
typedef struct {
    const char *ensemble; // a built-in name or a path
    const char *matrix;   // a matrix file
    code_graph *graph;    // a matrix from memory; code_open takes it, also when it fails
    const char *file;     // from `bilayer code build`
    code_standard standard;
    bool fountain; // a Raptor-style code for erasure links
    bool no_crc;
    bool uncached;   // builds an ensemble's code without touching the disk
    uint32_t length; // 0 picks the shortest code whose payload holds `min_payload_bits`
    uint32_t min_payload_bits;
    uint32_t extra_parity; // adds a layer of this size for a relay, after any others
    double rate;           // of a fountain or Wi-Fi code
    uint64_t seed;
    uint32_t information_bits, base_graph, rv; // of an NR code; `base_graph` may be 0
    uint32_t lifting;                          // of a bare shift table or an NR code, or 0
    const char *variable;                      // which matrix of a file that has several, or NULL
    const char *punctured, *shortened;         // as in matrix/bit_list.h, or NULL
} code_spec;

typedef enum { BIN_PARITY, BIN_UPPER_BITS, BIN_UPPER_SYNDROME } bin_form;

// One way to bin a code word.
typedef struct {
    unsigned layer;
    bin_form form;
} bin_kind;

typedef struct {
    char name[NAME_SIZE];
    layer_kind kind;
    double threshold_db; // NaN when unknown
} layer_facts;

typedef struct {
    uint32_t length;    // transmitted bits
    uint32_t word_bits; // the matrix's columns; an NR code may send some of them twice
    uint32_t punctured_bits, shortened_bits;
    uint32_t checks, rank, information_bits;
    // After the CRC and the outer code: a multiple of 8, and 0 below k = 16. Without a CRC it is
    // k, which may be any number.
    uint32_t payload_bits;
    uint32_t crc_bits, outer_bits;
    unsigned outer_errors; // how many wrong information bits the outer code corrects
    double rate, net_rate; // information and payload bits per transmitted bit
    double threshold_db;   // NaN when unknown
    uint64_t edges;        // of the base code
    layer_facts layers[MAX_LAYERS];
    unsigned layer_count;
    char fingerprint[33]; // hex; covers all that two peers must agree on
} code_facts;

// Builds the code, or takes it from the cache.
code *code_open(const code_spec *spec, failure *why);
void code_destroy(code *self);
const code_facts *code_describe(const code *self);
const code_graph *code_get_graph(const code *self); // NULL for a fountain code
bool code_save(const code *self, const char *path, failure *why);

const char *bin_form_name(bin_form form);
// The bin's size, or 0 when the layer cannot be forwarded that way.
uint32_t code_bin_bits(const code *self, bin_kind kind);
// The capacity, in bits per symbol, below which the channel cannot carry the code with these
// bins (at most one a layer).
double code_needed_capacity(const code *self, const bin_kind *bins, size_t bin_count);
