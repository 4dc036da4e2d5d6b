// A multi-edge-type ensemble with layers. Sockets of one edge type are matched at random.
// The base code is what the source sends: every variable, and the checks of layer 0.
// An expurgated layer adds checks, whose sums a relay forwards. A lengthened layer marks
// variables that a relay reveals. Any set of layers may be used together.
// Each edge type joins variables of one layer to checks of one layer, and its two sides have the
// same number of sockets, up to the rounding of the file's figures.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { MAX_EDGE_TYPES = 8, MAX_LAYERS = 4, NAME_SIZE = 33 };
enum { ENSEMBLE_VERSION = 1, ENSEMBLE_MAX_DEGREE = 1000, ENSEMBLE_MAX_CLASSES = 1000 };

typedef enum { LAYER_EXPURGATED, LAYER_LENGTHENED } layer_kind;

typedef struct {
    double share;   // nodes of this class per code bit; the variables' shares sum to 1
    unsigned layer; // 0 for the base, else 1 + its index in `layers`
    uint16_t degree[MAX_EDGE_TYPES];
} node_class;

typedef struct {
    char name[NAME_SIZE];
    layer_kind kind;
    double threshold_db; // with this layer alone, as the file states it; NaN when it does not
} ensemble_layer;

enum { LADDER_CORRECTIONS = 5 };
enum {
    LADDER_FEWEST_ITERATIONS = 10,
    LADDER_DEFAULT_ITERATIONS = 200,
    LADDER_MOST_ITERATIONS = 1000
};

// How to fit a ladder (ladder/ladder.h) to a code of the ensemble. It does not change the code.
typedef struct {
    unsigned iterations; // of the decoder that it is for; 0 asks for the default ladder
    // Bits a symbol, added to the capacity that the analysis expects a rung to need. They hold at
    // the middles of equal parts of the ladder, from the first rung on.
    double corrections[LADDER_CORRECTIONS];
} ladder_recipe;

typedef struct {
    char name[NAME_SIZE];
    char *description;
    char *made_by; // the command that designed it, or NULL
    unsigned edge_types;
    node_class *variables, *checks;
    size_t variable_count, check_count;
    ensemble_layer layers[MAX_LAYERS];
    unsigned layer_count;
    double threshold_db; // of the base code, as the file states it; NaN when it does not
    double spare_checks; // per code bit: a built code's base may have this many beyond the shares
    ladder_recipe ladder;
} ensemble;

// A built-in name in any letter case, else a file.
ensemble *ensemble_open(const char *name_or_path, failure *why);
// The text that ensemble_open would parse. The caller frees it.
char *ensemble_text(const char *name_or_path, failure *why);
bool ensemble_is_built_in(const char *name);
// The built-ins in the order of their names; NULL past the last.
ensemble *ensemble_open_built_in(size_t index);
// `text` comes from text_decode; `origin` is for messages.
ensemble *ensemble_parse(const char *origin, const char *text, failure *why);
void ensemble_destroy(ensemble *self);
// The design rate with the layers whose bits are set in `layer_mask` (bit 0 is layers[0]).
// With a lengthened layer it is the rate of the shorter code that remains.
double ensemble_rate(const ensemble *self, unsigned layer_mask);
// "conventional", "expurgated", "lengthened", or "mixed" with layers of both kinds.
const char *ensemble_kind_name(const ensemble *self);
const char *layer_kind_name(layer_kind kind);
// The sockets of one edge type per code bit.
double classes_sockets(const node_class *classes, size_t count, unsigned edge_type);
