// What both forms of an ensemble file share: the version, the layers and the stated figures.
#include "base/memory.h"
#include "coding/ensemble/forms.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define STATED_KEYS "rate", "threshold_db"
#define TOP_KEYS \
    "version", "description", "made_by", "spare_checks", "layers", "ladder", STATED_KEYS
#define DISTRIBUTION_KEYS "lambda", "rho", "check_degree"
#define MAX_SPARE_CHECKS 0.01
#define MAX_CORRECTION 0.5

static bool has_classes(const document *root) {
    return document_get(root, "variables") || document_get(root, "checks");
}

// The file's name without folder and extension, cut between characters.
static void name_after(char name[NAME_SIZE], const char *origin) {
    const char *slash = strrchr(origin, '/');
    const char *start = slash ? slash + 1 : origin;
    const char *dot = strrchr(start, '.');
    size_t length = dot && dot > start ? (size_t)(dot - start) : strlen(start);
    if (length >= NAME_SIZE)
        length = NAME_SIZE - 1;
    while (length > 0 && (start[length] & 0xC0) == 0x80)
        length--;
    memcpy(name, start, length);
    name[length] = '\0';
}

static bool read_version(const document *root, failure *why) {
    const document *node = document_get(root, "version");
    uint64_t version = 0;
    if (root->kind != DOC_MAP)
        return fail_at(
            root, why,
            "this is not an ensemble: expected 'key: value' lines, such as 'version: 1'");
    if (document_get(root, "nodes"))
        return fail_at(root, why, "this is a topology; name one of its ensembles instead");
    if (!node)
        return fail_at(root, why, "the ensemble has no version; add 'version: %d'",
                       ENSEMBLE_VERSION);
    if (!document_count(node, 1, UINT32_MAX, &version, why))
        return false;
    if (version > ENSEMBLE_VERSION)
        return fail_at(node, why, "this bilayer reads ensembles of version %d, not %s; update it",
                       ENSEMBLE_VERSION, node->text);
    return true;
}

static bool read_notes(ensemble *self, const document *root, failure *why) {
    const char *description = "", *made_by = NULL;
    if (!document_text(document_get(root, "description"), &description, why) ||
        !document_text(document_get(root, "made_by"), &made_by, why))
        return false;
    self->description = string_copy(description);
    self->made_by = made_by ? string_copy(made_by) : NULL;
    return true;
}

static bool read_threshold(const document *map, double *threshold_db, failure *why) {
    *threshold_db = NAN;
    return document_number(document_get(map, "threshold_db"), "dB", -100, 100, threshold_db, why);
}

static bool read_layer_name(ensemble *self, const document *node, failure *why) {
    size_t length = strspn(node->key, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                      "0123456789_-");
    if (length == 0 || length >= NAME_SIZE || node->key[length])
        return fail_at(node, why, "a layer's name takes 1 to %d letters, digits, '-' and '_'",
                       NAME_SIZE - 1);
    for (unsigned i = 0; i < self->layer_count; i++)
        if (strcasecmp(self->layers[i].name, node->key) == 0)
            return fail_at(node, why, "layers '%s' and '%s' differ only in case; rename one",
                           self->layers[i].name, node->key);
    memcpy(self->layers[self->layer_count].name, node->key, length + 1);
    return true;
}

static bool read_layer(ensemble *self, const document *node, bool classes, failure *why) {
    static const char *const class_keys[] = {"kind", STATED_KEYS, NULL};
    static const char *const paper_keys[] = {"kind", STATED_KEYS, DISTRIBUTION_KEYS, "eta", NULL};
    static const char *const kinds[] = {"expurgated", "lengthened", NULL};
    ensemble_layer *layer = &self->layers[self->layer_count];
    int kind = -1;
    if (!read_layer_name(self, node, why) ||
        !document_check_keys(node, classes ? class_keys : paper_keys, why) ||
        !document_choice(document_get(node, "kind"), kinds, &kind, why) ||
        !read_threshold(node, &layer->threshold_db, why))
        return false;
    if (kind < 0)
        return fail_at(node, why, "layer '%s' needs 'kind: expurgated' or 'kind: lengthened'",
                       layer->name);
    layer->kind = (layer_kind)kind;
    self->layer_count++;
    return true;
}

static bool read_layers(ensemble *self, const document *root, failure *why) {
    const document *layers = document_get(root, "layers");
    if (document_is_null(layers))
        return true;
    if (layers->kind != DOC_MAP)
        return fail_at(layers, why, "layers must map each name to a layer, as in 'upper: {...}'");
    if (layers->count > MAX_LAYERS)
        return fail_at(layers, why, "an ensemble has at most %d layers, not %zu", MAX_LAYERS,
                       layers->count);
    for (size_t i = 0; i < layers->count; i++)
        if (!read_layer(self, layers->children[i], has_classes(root), why))
            return false;
    return true;
}

static bool read_ladder(ladder_recipe *self, const document *node, failure *why) {
    static const char *const keys[] = {"made_by", "iterations", "corrections", NULL};
    if (document_is_null(node))
        return true;
    const document *corrections = document_get(node, "corrections");
    const char *made_by = NULL;
    uint64_t iterations = LADDER_DEFAULT_ITERATIONS;
    if (!document_check_keys(node, keys, why) ||
        !document_text(document_get(node, "made_by"), &made_by, why) ||
        !document_count(document_get(node, "iterations"), LADDER_FEWEST_ITERATIONS,
                        LADDER_MOST_ITERATIONS, &iterations, why))
        return false;
    if (!corrections || corrections->kind != DOC_LIST || corrections->count != LADDER_CORRECTIONS)
        return fail_at(corrections ? corrections : node, why,
                       "a ladder needs 'corrections', a list of %d numbers; "
                       "`bilayer code design --ladder` writes them",
                       LADDER_CORRECTIONS);
    for (size_t i = 0; i < LADDER_CORRECTIONS; i++)
        if (!document_number(corrections->children[i], NULL, -MAX_CORRECTION, MAX_CORRECTION,
                             &self->corrections[i], why))
            return false;
    self->iterations = iterations;
    return true;
}

static bool check_rate(const document *map, double rate, failure *why) {
    const document *node = document_get(map, "rate");
    double stated = rate;
    if (!(rate > 0))
        return fail_at(map, why,
                       "the rate is %.4f: there are no fewer checks than bits; raise the check "
                       "degrees or lower the variable degrees",
                       rate);
    if (!document_number(node, NULL, 0, 1, &stated, why))
        return false;
    if (fabs(stated - rate) > ENSEMBLE_FIGURE_TOLERANCE)
        return fail_at(node, why,
                       "the stated rate is %g, but the degrees give %.4f; correct the degrees, or "
                       "correct or remove 'rate'",
                       stated, rate);
    return true;
}

static bool check_rates(const ensemble *self, const document *root, failure *why) {
    if (!check_rate(root, ensemble_rate(self, 0), why))
        return false;
    for (unsigned i = 0; i < self->layer_count; i++)
        if (!check_rate(document_get(root, "layers")->children[i], ensemble_rate(self, 1U << i),
                        why))
            return false;
    return true;
}

static bool read_ensemble(ensemble *self, const document *root, failure *why) {
    static const char *const class_keys[] = {TOP_KEYS, "variables", "checks", NULL};
    static const char *const paper_keys[] = {TOP_KEYS, DISTRIBUTION_KEYS, "variables", NULL};
    bool classes = has_classes(root);
    return read_version(root, why) &&
           document_check_keys(root, classes ? class_keys : paper_keys, why) &&
           read_notes(self, root, why) && read_threshold(root, &self->threshold_db, why) &&
           document_number(document_get(root, "spare_checks"), NULL, 0, MAX_SPARE_CHECKS,
                           &self->spare_checks, why) &&
           read_layers(self, root, why) &&
           read_ladder(&self->ladder, document_get(root, "ladder"), why) &&
           (classes ? ensemble_read_classes : ensemble_read_distributions)(self, root, why) &&
           check_rates(self, root, why);
}

ensemble *ensemble_parse(const char *origin, const char *text, failure *why) {
    document *root = document_parse(origin, text, why);
    if (!root)
        return NULL;
    ensemble *self = NEW(ensemble);
    name_after(self->name, origin);
    if (!read_ensemble(self, root, why)) {
        ensemble_destroy(self);
        self = NULL;
    }
    document_destroy(root);
    return self;
}
