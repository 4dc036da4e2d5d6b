#include "coding/ensemble/ensemble.h"

#include "base/document/document.h"
#include "base/embedded.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static size_t stem_length(const embedded_file *file) {
    return strlen(file->name) - strlen(".yaml");
}

static const embedded_file *find_built_in(const char *name) {
    for (const embedded_file *file = embedded_ensembles; file->name; file++)
        if (strlen(name) == stem_length(file) && strncasecmp(name, file->name, strlen(name)) == 0)
            return file;
    return NULL;
}

bool ensemble_is_built_in(const char *name) {
    return find_built_in(name) != NULL;
}

static ensemble *parse_built_in(const embedded_file *file) {
    failure why;
    ensemble *self = ensemble_parse(file->name, file->contents, &why);
    assert(self);
    return self;
}

ensemble *ensemble_open_built_in(size_t index) {
    for (const embedded_file *file = embedded_ensembles; file->name; file++)
        if (index-- == 0)
            return parse_built_in(file);
    return NULL;
}

static void refuse_unknown(const char *name, failure *why) {
    char list[512] = "";
    for (const embedded_file *file = embedded_ensembles; file->name; file++)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%.*s", *list ? ", " : "",
                 (int)stem_length(file), file->name);
    failure_set(why, STATUS_BAD_INPUT,
                "'%.300s' is neither a file nor a built-in ensemble; the built-ins are %s", name,
                list);
}

char *ensemble_text(const char *name_or_path, failure *why) {
    const embedded_file *built_in = find_built_in(name_or_path);
    if (built_in)
        return string_copy(built_in->contents);
    if (!file_exists(name_or_path)) {
        refuse_unknown(name_or_path, why);
        return NULL;
    }
    return text_read(name_or_path, DOCUMENT_MAX_BYTES, why);
}

ensemble *ensemble_open(const char *name_or_path, failure *why) {
    const embedded_file *built_in = find_built_in(name_or_path);
    if (built_in)
        return parse_built_in(built_in);
    char *text = ensemble_text(name_or_path, why);
    ensemble *self = text ? ensemble_parse(name_or_path, text, why) : NULL;
    free(text);
    return self;
}

void ensemble_destroy(ensemble *self) {
    if (!self)
        return;
    free(self->description);
    free(self->made_by);
    free(self->variables);
    free(self->checks);
    free(self);
}

static bool in_mask(const node_class *nodes, unsigned layer_mask) {
    return nodes->layer && (layer_mask >> (nodes->layer - 1) & 1);
}

double ensemble_rate(const ensemble *self, unsigned layer_mask) {
    double variables = 0, checks = 0;
    for (size_t i = 0; i < self->variable_count; i++)
        if (!in_mask(&self->variables[i], layer_mask))
            variables += self->variables[i].share;
    for (size_t i = 0; i < self->check_count; i++)
        if (!self->checks[i].layer || in_mask(&self->checks[i], layer_mask))
            checks += self->checks[i].share;
    return 1 - checks / variables;
}

const char *layer_kind_name(layer_kind kind) {
    return kind == LAYER_EXPURGATED ? "expurgated" : "lengthened";
}

const char *ensemble_kind_name(const ensemble *self) {
    if (self->layer_count == 0)
        return "conventional";
    for (unsigned i = 1; i < self->layer_count; i++)
        if (self->layers[i].kind != self->layers[0].kind)
            return "mixed";
    return layer_kind_name(self->layers[0].kind);
}

double classes_sockets(const node_class *classes, size_t count, unsigned edge_type) {
    double sockets = 0;
    for (size_t i = 0; i < count; i++)
        sockets += classes[i].share * classes[i].degree[edge_type];
    return sockets;
}
