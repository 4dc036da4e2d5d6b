#include "design/optimiser/draft.h"

#include "base/document/document.h"
#include "base/memory.h"
#include "design/evolution/view.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define NEGLIGIBLE_SHARE 1e-7

static ensemble *without_classes(const ensemble *source) {
    ensemble *copy = memory_copy(source, sizeof *source);
    copy->description = copy->made_by = NULL;
    copy->ladder = (ladder_recipe){0};
    copy->variables = copy->checks = NULL;
    copy->variable_count = copy->check_count = 0;
    return copy;
}

ensemble *draft_copy(const ensemble *source) {
    ensemble *copy = without_classes(source);
    for (size_t i = 0; i < draft_size(source); i++)
        if (draft_class(source, i)->share > NEGLIGIBLE_SHARE)
            draft_add(copy, draft_is_check(source, i), *draft_class(source, i));
    return copy;
}

size_t draft_size(const ensemble *draft) {
    return draft->variable_count + draft->check_count;
}

bool draft_is_check(const ensemble *draft, size_t index) {
    return index >= draft->variable_count;
}

node_class *draft_class(const ensemble *draft, size_t index) {
    return draft_is_check(draft, index) ? &draft->checks[index - draft->variable_count]
                                        : &draft->variables[index];
}

size_t draft_find(const ensemble *draft, bool check, const node_class *wanted) {
    const node_class *classes = check ? draft->checks : draft->variables;
    size_t count = check ? draft->check_count : draft->variable_count;
    for (size_t i = 0; i < count; i++)
        if (memcmp(classes[i].degree, wanted->degree, sizeof wanted->degree) == 0 &&
            classes[i].layer == wanted->layer)
            return i + (check ? draft->variable_count : 0);
    return draft_size(draft);
}

void draft_add(ensemble *draft, bool check, node_class added) {
    size_t index = draft_find(draft, check, &added);
    if (index < draft_size(draft)) {
        draft_class(draft, index)->share += added.share;
        return;
    }
    node_class **classes = check ? &draft->checks : &draft->variables;
    size_t *count = check ? &draft->check_count : &draft->variable_count;
    *classes = memory_resize(*classes, *count + 1, sizeof added);
    (*classes)[(*count)++] = added;
}

ensemble *draft_blend(const ensemble *from, const ensemble *to, double part) {
    ensemble *blend = without_classes(from);
    for (size_t i = 0; i < draft_size(from) + draft_size(to); i++) {
        bool first = i < draft_size(from);
        const ensemble *source = first ? from : to;
        size_t index = first ? i : i - draft_size(from);
        node_class node = *draft_class(source, index);
        node.share *= first ? 1 - part : part;
        draft_add(blend, draft_is_check(source, index), node);
    }
    return blend;
}

static int by_layer_and_degree(const void *left, const void *right) {
    const node_class *a = left, *b = right;
    int order = (int)a->layer - (int)b->layer;
    order = order ? order : (int)class_degree(a) - (int)class_degree(b);
    for (unsigned type = 0; type < MAX_EDGE_TYPES && !order; type++)
        order = b->degree[type] - a->degree[type];
    return order;
}

static void write_classes(FILE *out, const ensemble *draft, const char *key,
                          const node_class *classes, size_t count) {
    node_class *sorted = memory_copy(classes, count * sizeof *classes);
    qsort(sorted, count, sizeof *sorted, by_layer_and_degree);
    fprintf(out, "%s:\n", key);
    for (const node_class *node = sorted; node < sorted + count; node++) {
        fprintf(out, "  - {share: %.7f, degrees: [", node->share);
        for (unsigned type = 0; type < draft->edge_types; type++)
            fprintf(out, "%s%u", type ? ", " : "", node->degree[type]);
        fputc(']', out);
        if (node->layer)
            fprintf(out, ", layer: '%s'", draft->layers[node->layer - 1].name);
        fputs("}\n", out);
    }
    free(sorted);
}

static void write_text(FILE *out, const char *key, char *text) {
    if (!text)
        return;
    char *quoted = document_format(&(document){.kind = DOC_SCALAR, .text = text}, true);
    fprintf(out, "%s: %s\n", key, quoted);
    free(quoted);
}

static void write_figures(FILE *out, const char *indent, double rate, double threshold_db) {
    fprintf(out, "%srate: %.4f\n", indent, rate);
    if (!isnan(threshold_db))
        fprintf(out, "%sthreshold_db: %.3f\n", indent, threshold_db);
}

char *draft_format(const ensemble *draft) {
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fprintf(out, "version: %d\n", ENSEMBLE_VERSION);
    write_text(out, "description", draft->description);
    write_text(out, "made_by", draft->made_by);
    write_figures(out, "", ensemble_rate(draft, 0), draft->threshold_db);
    if (draft->layer_count > 0)
        fputs("layers:\n", out);
    for (unsigned i = 0; i < draft->layer_count; i++) {
        const ensemble_layer *layer = &draft->layers[i];
        fprintf(out, "  '%s':\n    kind: %s\n", layer->name, layer_kind_name(layer->kind));
        write_figures(out, "    ", ensemble_rate(draft, 1U << i), layer->threshold_db);
    }
    write_classes(out, draft, "variables", draft->variables, draft->variable_count);
    write_classes(out, draft, "checks", draft->checks, draft->check_count);
    fclose(out);
    return text;
}
