// The paper's form of an ensemble file: edge-perspective degree distributions.
// The lower graph has edge type 0, and layer i has edge type 1 + i.
#include "base/memory.h"
#include "base/text.h"
#include "coding/ensemble/forms.h"

#include <math.h>
#include <string.h>

enum { MAX_TERMS = 200 };

// A distribution in node perspective: the shares sum to 1.
typedef struct {
    struct {
        unsigned degree, upper_degree;
        double share;
    } terms[MAX_TERMS];
    size_t count;
} distribution;

static bool read_degree_key(const document *map, size_t index, unsigned low, unsigned *degree,
                            failure *why) {
    const document *node = map->children[index];
    uint64_t value, earlier;
    if (document_is_null(node))
        return fail_at(node, why,
                       "'%.40s' has no share; write 'degree: share', with a point for a decimal "
                       "comma",
                       node->key);
    if (!text_count(node->key, &value) || value < low || value > ENSEMBLE_MAX_DEGREE)
        return fail_at(node, why, "a degree here must be a whole number from %u to %d, not '%.40s'",
                       low, ENSEMBLE_MAX_DEGREE, node->key);
    for (size_t i = 0; i < index; i++)
        if (text_count(map->children[i]->key, &earlier) && earlier == value)
            return fail_at(node, why, "degree %s is given twice; keep one", node->key);
    *degree = value;
    return true;
}

static bool add_term(distribution *out, const document *node, unsigned degree, unsigned upper,
                     failure *why) {
    double share = 0;
    if (!document_number(node, NULL, 0, 1, &share, why))
        return false;
    if (share == 0)
        return true;
    if (out->count == MAX_TERMS)
        return fail_at(node, why, "a distribution has at most %d terms", MAX_TERMS);
    out->terms[out->count].degree = degree;
    out->terms[out->count].upper_degree = upper;
    out->terms[out->count++].share = share;
    return true;
}

static bool read_row(const document *row, unsigned degree, distribution *out, failure *why) {
    if (row->kind != DOC_MAP)
        return fail_at(row, why,
                       "an expurgated layer's lambda maps each lower degree to the shares of its "
                       "upper degrees, as in '3: {0: 0.13, 1: 0.09}'");
    unsigned upper;
    for (size_t j = 0; j < row->count; j++)
        if (!read_degree_key(row, j, 0, &upper, why) ||
            !add_term(out, row->children[j], degree, upper, why))
            return false;
    return true;
}

static bool to_node_perspective(const document *map, distribution *self, failure *why) {
    double edges = 0, nodes = 0;
    for (size_t i = 0; i < self->count; i++) {
        edges += self->terms[i].share;
        self->terms[i].share /= self->terms[i].degree + self->terms[i].upper_degree;
        nodes += self->terms[i].share;
    }
    if (fabs(edges - 1) > ENSEMBLE_SUM_TOLERANCE)
        return fail_at(map, why, "%s sums to %.4g, not 1; look for a missing or mistyped degree",
                       map->key, edges);
    for (size_t i = 0; i < self->count; i++)
        self->terms[i].share /= nodes;
    return true;
}

static bool read_distribution(const document *map, unsigned low, bool joint, distribution *out,
                              failure *why) {
    if (map->kind != DOC_MAP)
        return fail_at(map, why, "%s must map degrees to shares of edges, as in {2: 0.3, 3: 0.7}",
                       map->key);
    out->count = 0;
    unsigned degree;
    for (size_t i = 0; i < map->count; i++)
        if (!read_degree_key(map, i, low, &degree, why) ||
            !(joint ? read_row(map->children[i], degree, out, why)
                    : add_term(out, map->children[i], degree, 0, why)))
            return false;
    return to_node_perspective(map, out, why);
}

static bool read_lambda(const document *graph, bool joint, distribution *out, failure *why) {
    const document *lambda = document_get(graph, "lambda");
    if (!lambda)
        return fail_at(graph, why, "'lambda' is missing: the share of edges at each bit degree");
    return read_distribution(lambda, 2, joint, out, why);
}

static bool read_rho(const document *graph, unsigned low, distribution *out, failure *why) {
    const document *rho = document_get(graph, "rho");
    const document *regular = document_get(graph, "check_degree");
    uint64_t degree = 0;
    if (!rho == !regular)
        return fail_at(rho ? rho : graph, why, "give exactly one of 'check_degree' and 'rho'");
    if (rho)
        return read_distribution(rho, low, false, out, why);
    if (!document_count(regular, low, ENSEMBLE_MAX_DEGREE, &degree, why))
        return false;
    *out = (distribution){.terms = {{.degree = degree, .share = 1}}, .count = 1};
    return true;
}

static double mean_degree(const distribution *self) {
    double mean = 0;
    for (size_t i = 0; i < self->count; i++)
        mean += self->terms[i].share * self->terms[i].degree;
    return mean;
}

static double share_of_degree(const distribution *self, unsigned degree) {
    double share = 0;
    for (size_t i = 0; i < self->count; i++)
        share += self->terms[i].degree == degree ? self->terms[i].share : 0;
    return share;
}

// Adds the share to the class with these degrees, or makes one.
static void add_class(node_class **classes, size_t *count, node_class added) {
    for (size_t i = 0; i < *count; i++)
        if (memcmp((*classes)[i].degree, added.degree, sizeof added.degree) == 0) {
            (*classes)[i].share += added.share;
            return;
        }
    *classes = memory_resize(*classes, *count + 1, sizeof added);
    (*classes)[(*count)++] = added;
}

static void add_nodes(node_class **classes, size_t *count, const distribution *degrees,
                      unsigned type, double total) {
    for (size_t i = 0; i < degrees->count; i++) {
        node_class added = {.share = total * degrees->terms[i].share, .layer = type};
        added.degree[type] = degrees->terms[i].degree;
        add_class(classes, count, added);
    }
}

// Gives every node a degree of `type`, drawn independently of its other layers. A joint
// distribution is taken conditionally on the node's lower degree.
static bool split_classes(node_class **classes, size_t *count, const distribution *degrees,
                          bool joint, unsigned type) {
    node_class *split = NULL;
    size_t split_count = 0;
    for (size_t i = 0; i < *count && split_count <= ENSEMBLE_MAX_CLASSES; i++)
        for (size_t j = 0; j < degrees->count; j++) {
            node_class part = (*classes)[i];
            if (joint && degrees->terms[j].degree != part.degree[0])
                continue;
            part.share *=
                degrees->terms[j].share / (joint ? share_of_degree(degrees, part.degree[0]) : 1);
            part.degree[type] = joint ? degrees->terms[j].upper_degree : degrees->terms[j].degree;
            add_class(&split, &split_count, part);
        }
    free(*classes);
    *classes = split;
    *count = split_count;
    return split_count <= ENSEMBLE_MAX_CLASSES;
}

static bool check_same_lower_graph(const document *layer, const distribution *lower,
                                   const distribution *joint, failure *why) {
    for (unsigned degree = 2; degree <= ENSEMBLE_MAX_DEGREE; degree++) {
        double base = share_of_degree(lower, degree), here = share_of_degree(joint, degree);
        if (fabs(base - here) > ENSEMBLE_FIGURE_TOLERANCE || (base == 0) != (here == 0))
            return fail_at(layer, why,
                           "layer '%s' gives %.4f of the bits lower degree %u, but the base code "
                           "gives %.4f; every layer must have the same lower graph",
                           layer->key, here, degree, base);
    }
    return true;
}

static bool check_eta(const ensemble *self, const document *layer, unsigned type, failure *why) {
    const document *node = document_get(layer, "eta");
    double lower = classes_sockets(self->variables, self->variable_count, 0);
    double eta = lower / (lower + classes_sockets(self->variables, self->variable_count, type));
    double stated = eta;
    if (eta == 1)
        return fail_at(layer, why, "layer '%s' has no edge; give some bits an upper degree",
                       layer->key);
    if (!document_number(node, NULL, 0, 1, &stated, why))
        return false;
    if (fabs(stated - eta) > ENSEMBLE_FIGURE_TOLERANCE)
        return fail_at(
            node, why,
            "the stated eta is %g, but the degrees give %.4f; correct the degrees, or correct "
            "or remove 'eta'",
            stated, eta);
    return true;
}

static bool add_layer(ensemble *self, const document *layer, const distribution *lower,
                      failure *why) {
    unsigned type = self->edge_types++;
    bool expurgated = self->layers[type - 1].kind == LAYER_EXPURGATED, fits;
    distribution lambda, rho;
    if (!read_lambda(layer, expurgated, &lambda, why) || !read_rho(layer, 1, &rho, why) ||
        (expurgated && !check_same_lower_graph(layer, lower, &lambda, why)))
        return false;
    if (expurgated) {
        fits = split_classes(&self->variables, &self->variable_count, &lambda, true, type);
        double edges = classes_sockets(self->variables, self->variable_count, type);
        add_nodes(&self->checks, &self->check_count, &rho, type, edges / mean_degree(&rho));
    } else {
        fits = split_classes(&self->checks, &self->check_count, &rho, false, type);
        double edges = classes_sockets(self->checks, self->check_count, type);
        add_nodes(&self->variables, &self->variable_count, &lambda, type,
                  edges / mean_degree(&lambda));
    }
    if (!fits)
        return fail_at(layer, why, "the layers make over %d classes of nodes; use fewer degrees",
                       ENSEMBLE_MAX_CLASSES);
    return check_eta(self, layer, type, why);
}

static void scale_to_code_bits(ensemble *self) {
    double bits = 0;
    for (size_t i = 0; i < self->variable_count; i++)
        bits += self->variables[i].share;
    for (size_t i = 0; i < self->variable_count; i++)
        self->variables[i].share /= bits;
    for (size_t i = 0; i < self->check_count; i++)
        self->checks[i].share /= bits;
}

bool ensemble_read_distributions(ensemble *self, const document *root, failure *why) {
    const document *layers = document_get(root, "layers");
    const char *kind = ensemble_kind_name(self);
    if (strcmp(kind, "mixed") == 0)
        return fail_at(layers, why,
                       "layers of both kinds need the multi-edge form: 'variables' and 'checks'");
    // An expurgated layer's table implies the lower graph.
    bool implied = strcmp(kind, "expurgated") == 0 && !document_get(root, "lambda");
    distribution lambda, rho;
    if (!read_lambda(implied ? layers->children[0] : root, implied, &lambda, why) ||
        !read_rho(root, 2, &rho, why))
        return false;
    self->edge_types = 1;
    add_nodes(&self->variables, &self->variable_count, &lambda, 0, 1);
    add_nodes(&self->checks, &self->check_count, &rho, 0, mean_degree(&lambda) / mean_degree(&rho));
    for (unsigned i = 0; i < self->layer_count; i++)
        if (!add_layer(self, layers->children[i], &lambda, why))
            return false;
    scale_to_code_bits(self);
    return true;
}
