// The multi-edge form of an ensemble file: lists of node classes.
#include "base/memory.h"
#include "coding/ensemble/forms.h"

#include <math.h>
#include <strings.h>

typedef struct {
    const char *key;
    layer_kind kind; // of the layers that may hold these nodes
    const document *list;
    node_class *classes;
    size_t count;
    unsigned edge_layer[MAX_EDGE_TYPES]; // of the nodes that have sockets of each type
} side;

static bool read_degrees(ensemble *self, const document *item, node_class *out, failure *why) {
    const document *list = document_get(item, "degrees");
    if (!list || list->kind != DOC_LIST || list->count == 0 || list->count > MAX_EDGE_TYPES)
        return fail_at(list ? list : item, why,
                       "a class needs 'degrees': a list with a degree for each of 1 to %d edge "
                       "types, such as [3, 1]",
                       MAX_EDGE_TYPES);
    if (self->edge_types && list->count != self->edge_types)
        return fail_at(list, why,
                       "this class lists %zu degrees and the first lists %u; give one for every "
                       "edge type, 0 where there is no edge",
                       list->count, self->edge_types);
    self->edge_types = list->count;
    uint64_t total = 0;
    for (size_t type = 0; type < list->count; type++) {
        uint64_t degree = 0;
        if (!document_count(list->children[type], 0, ENSEMBLE_MAX_DEGREE, &degree, why))
            return false;
        out->degree[type] = degree;
        total += degree;
    }
    return total > 0 || fail_at(list, why, "these nodes have no edge; remove the class");
}

static bool read_layer_of(const ensemble *self, const side *nodes, const document *item,
                          node_class *out, failure *why) {
    const document *node = document_get(item, "layer");
    const char *name = NULL;
    if (!document_text(node, &name, why) || !name)
        return !node;
    for (unsigned i = 0; i < self->layer_count; i++)
        if (strcasecmp(name, self->layers[i].name) == 0)
            out->layer = 1 + i;
    if (!out->layer)
        return fail_at(node, why, "there is no layer '%.60s'; add it under 'layers'", name);
    if (self->layers[out->layer - 1].kind != nodes->kind)
        return fail_at(node, why, "only a layer of kind %s holds %s, and '%s' is not one",
                       layer_kind_name(nodes->kind), nodes->key, name);
    return true;
}

static bool claim_edge_types(side *nodes, const document *item, const node_class *added,
                             failure *why) {
    for (unsigned type = 0; type < MAX_EDGE_TYPES; type++) {
        if (!added->degree[type])
            continue;
        if (classes_sockets(nodes->classes, nodes->count, type) > 0 &&
            nodes->edge_layer[type] != added->layer)
            return fail_at(item, why,
                           "edge type %u ends at %s of two layers; give each layer edge types of "
                           "its own",
                           type + 1, nodes->key);
        nodes->edge_layer[type] = added->layer;
    }
    return true;
}

static bool read_class(ensemble *self, side *nodes, const document *item, failure *why) {
    static const char *const keys[] = {"share", "degrees", "layer", NULL};
    node_class read = {.share = NAN};
    if (!document_check_keys(item, keys, why) ||
        !document_number(document_get(item, "share"), NULL, 0, 1, &read.share, why) ||
        !read_degrees(self, item, &read, why) || !read_layer_of(self, nodes, item, &read, why))
        return false;
    if (isnan(read.share))
        return fail_at(item, why, "a class needs 'share': its nodes per code bit");
    if (read.share == 0)
        return true;
    if (!claim_edge_types(nodes, item, &read, why))
        return false;
    nodes->classes[nodes->count++] = read;
    return true;
}

static bool read_side(ensemble *self, const document *root, side *nodes, failure *why) {
    const document *list = nodes->list = document_get(root, nodes->key);
    if (!list || list->kind != DOC_LIST || list->count == 0 || list->count > ENSEMBLE_MAX_CLASSES)
        return fail_at(list ? list : root, why,
                       "'%s' must list 1 to %d classes, such as '- {share: 0.5, degrees: [3]}'",
                       nodes->key, ENSEMBLE_MAX_CLASSES);
    nodes->classes = NEW_ARRAY(node_class, list->count);
    for (size_t i = 0; i < list->count; i++)
        if (!read_class(self, nodes, list->children[i], why))
            return false;
    return true;
}

static double layer_share(const side *nodes, unsigned layer) {
    double share = 0;
    for (size_t i = 0; i < nodes->count; i++)
        share += nodes->classes[i].layer == layer ? nodes->classes[i].share : 0;
    return share;
}

static bool check_layers_filled(const ensemble *self, const side *nodes, failure *why) {
    if (layer_share(nodes, 0) == 0)
        return fail_at(nodes->list, why, "some %s must belong to no layer", nodes->key);
    for (unsigned i = 0; i < self->layer_count; i++)
        if (self->layers[i].kind == nodes->kind && layer_share(nodes, 1 + i) == 0)
            return fail_at(nodes->list, why, "layer '%s' is empty; add 'layer: %s' to its %s",
                           self->layers[i].name, self->layers[i].name, nodes->key);
    return true;
}

static bool normalise(side *variables, side *checks, failure *why) {
    double sum = 0;
    for (size_t i = 0; i < variables->count; i++)
        sum += variables->classes[i].share;
    if (fabs(sum - 1) > ENSEMBLE_SUM_TOLERANCE)
        return fail_at(variables->list, why,
                       "the variables' shares sum to %.4g, not 1; look for a missing or mistyped "
                       "class",
                       sum);
    for (size_t i = 0; i < variables->count; i++)
        variables->classes[i].share /= sum;
    for (size_t i = 0; i < checks->count; i++)
        checks->classes[i].share /= sum;
    return true;
}

static bool check_sockets(const ensemble *self, const side *variables, const side *checks,
                          failure *why) {
    for (unsigned type = 0; type < self->edge_types; type++) {
        double left = classes_sockets(variables->classes, variables->count, type);
        double right = classes_sockets(checks->classes, checks->count, type);
        if (left == 0 && right == 0)
            return fail_at(checks->list, why, "edge type %u has no edge; remove it", type + 1);
        if (fabs(left - right) > ENSEMBLE_SUM_TOLERANCE * left)
            return fail_at(checks->list, why,
                           "edge type %u has %.5g sockets per bit at the variables and %.5g at the "
                           "checks; correct the shares or degrees so that they agree",
                           type + 1, left, right);
    }
    return true;
}

// A bit on fewer than two of the base code's checks keeps its errors at any SNR.
static bool check_protection(const side *variables, const side *checks, failure *why) {
    for (size_t i = 0; i < variables->count; i++) {
        unsigned degree = 0;
        for (unsigned type = 0; type < MAX_EDGE_TYPES; type++)
            degree += checks->edge_layer[type] ? 0 : variables->classes[i].degree[type];
        if (degree < 2)
            return fail_at(variables->list, why,
                           "the variables of share %.4g join %u of the base code's checks; they "
                           "need at least 2",
                           variables->classes[i].share, degree);
    }
    return true;
}

bool ensemble_read_classes(ensemble *self, const document *root, failure *why) {
    side variables = {.key = "variables", .kind = LAYER_LENGTHENED};
    side checks = {.key = "checks", .kind = LAYER_EXPURGATED};
    bool read = read_side(self, root, &variables, why) && read_side(self, root, &checks, why) &&
                normalise(&variables, &checks, why) && check_layers_filled(self, &variables, why) &&
                check_layers_filled(self, &checks, why) &&
                check_sockets(self, &variables, &checks, why) &&
                check_protection(&variables, &checks, why);
    self->variables = variables.classes;
    self->variable_count = variables.count;
    self->checks = checks.classes;
    self->check_count = checks.count;
    return read;
}
