// Discretised densities of log-likelihood ratios, in the two forms in which nodes multiply them.
//
// A symmetric density f is sampled at DENSITY_POINTS magnitudes, and the mass past the last one
// counts as certain. Its *spectrum* is the cosine transform of f(x) exp(-x/2): a variable node
// multiplies spectra point by point. Its *moments* are means of even powers of tanh(x/2): a check
// node multiplies moments. So a node of any degree costs a few vector products, and no shape is
// assumed for any density.
#pragma once
#include "coding/ensemble/ensemble.h"

enum { DENSITY_POINTS = 48 };

typedef struct {
    double at[DENSITY_POINTS];
} density;

// Weights that give a measure of a density by density_dot.
typedef struct {
    density error;          // of a spectrum: the probability of a wrong sign
    density entropy;        // of a spectrum, in bits
    density moment_entropy; // of moments: the entropy less a constant
} density_measures;

const density_measures *density_weights(void);
double density_dot(const density *left, const density *right);
density density_product(const density *left, const density *right);

// The spectrum of the binary-input Gaussian channel. Its first point is the Bhattacharyya value.
density density_of_channel(double snr_db);
void density_to_moments(const density *spectrum, density *moments);
void density_to_spectrum(const density *moments, density *spectrum);

// Nodes of one side of a graph. `in` and `out` below hold a density for each edge type, all
// spectra or all moments.
typedef struct {
    node_class *classes;
    size_t count;
    unsigned edge_types;
} node_set;

// Sums, over the sockets of each type, the product of what arrives at the node's other sockets.
void density_through_nodes(const node_set *nodes, const density *in, density *out);
// For each class, whatever its share: `weights` dotted with the product of all that arrives.
void density_measure_nodes(const node_set *nodes, const density *in, const density *weights,
                           double *measures);
