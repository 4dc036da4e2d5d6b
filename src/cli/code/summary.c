#include "cli/code/summary.h"

#include "base/memory.h"
#include "coding/matrix/formats/layer.h"
#include "coding/matrix/girth.h"
#include "coding/spec.h"
#include "network/topology.h"
#include "radio/capacity.h"

#include <string.h>

static json_t *girth_figure(const qc_matrix *matrix, uint32_t rows) {
    uint32_t girth = girth_of(matrix, rows);
    return girth ? json_integer(girth) : json_null();
}

static json_t *layer_girth(const code_graph *graph, unsigned layer) {
    code_graph *single = matrix_with_layer(graph, &graph->layers[layer]);
    json_t *girth = girth_figure(single->matrix, single->base_rows);
    code_graph_destroy(single);
    return girth;
}

// For each way to forward the layer, the bin's size.
static json_t *bin_sizes(const code *source, unsigned layer) {
    json_t *sizes = json_object();
    for (bin_form mode = 0; mode <= BIN_UPPER_SYNDROME; mode++) {
        uint32_t bits = code_bin_bits(source, (bin_kind){layer, mode});
        if (bits)
            json_object_set_new(sizes, bin_form_name(mode), json_integer(bits));
    }
    return sizes;
}

static json_t *code_layers(const code *source) {
    const code_facts *facts = code_describe(source);
    json_t *layers = json_array();
    for (unsigned i = 0; i < facts->layer_count; i++) {
        const layer_facts *layer = &facts->layers[i];
        json_array_append_new(layers, json_pack("{so ss so so so}", "name", json_text(layer->name),
                                                "kind", layer_kind_name(layer->kind),
                                                "forwarded_bits", bin_sizes(source, i), "girth",
                                                layer_girth(code_get_graph(source), i),
                                                "threshold_db", json_figure(layer->threshold_db)));
    }
    return layers;
}

json_t *code_summary(const code *source) {
    const code_facts *facts = code_describe(source);
    const code_graph *graph = code_get_graph(source);
    bool is_nr = graph->standard == STANDARD_NR;
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"standard", graph->standard ? json_string(code_standard_name(graph->standard)) : NULL},
        {"base_graph", is_nr ? json_integer(graph->nr.base_graph) : NULL},
        {"rv", is_nr ? json_integer(graph->nr.rv) : NULL},
        {"length", json_integer(facts->length)},
        {"punctured_bits", json_integer(facts->punctured_bits)},
        {"shortened_bits", json_integer(facts->shortened_bits)},
        {"checks", json_integer(facts->checks)},
        {"rank", json_integer(facts->rank)},
        {"information_bits", json_integer(facts->information_bits)},
        {"payload_bits", json_integer(facts->payload_bits)},
        {"rate", json_figure(facts->rate)},
        {"net_rate", json_figure(facts->net_rate)},
        {"limit_db", json_figure(capacity_limit_db(facts->rate))},
        {"threshold_db", json_figure(facts->threshold_db)},
        {"lifting", json_integer(graph->matrix->z)},
        {"edges", json_integer((json_int_t)facts->edges)},
        {"girth", girth_figure(graph->matrix, graph->base_rows)},
        {"fingerprint", json_string(facts->fingerprint)},
        {"layers", code_layers(source)},
    };
    json_t *summary = json_object();
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].value)
            json_object_set_new(summary, fields[i].key, fields[i].value);
    return summary;
}

static json_t *with_margins(json_t *summary, double rate, double threshold_db) {
    double limit_db = capacity_limit_db(rate);
    json_object_set_new(summary, "rate", json_figure(rate));
    json_object_set_new(summary, "limit_db", json_figure(limit_db));
    json_object_set_new(summary, "threshold_db", json_figure(threshold_db));
    json_object_set_new(summary, "gap_db", json_figure(threshold_db - limit_db));
    return summary;
}

json_t *ensemble_summary(const ensemble *source) {
    json_t *layers = json_array();
    for (unsigned i = 0; i < source->layer_count; i++) {
        const ensemble_layer *layer = &source->layers[i];
        json_t *entry = json_pack("{so ss}", "name", json_text(layer->name), "kind",
                                  layer_kind_name(layer->kind));
        json_array_append_new(
            layers, with_margins(entry, ensemble_rate(source, 1U << i), layer->threshold_db));
    }
    json_t *summary = json_pack(
        "{so ss so so}", "name", json_text(source->name), "kind", ensemble_kind_name(source),
        "description", json_text(source->description), "made_by", json_text(source->made_by));
    with_margins(summary, ensemble_rate(source, 0), source->threshold_db);
    json_object_set_new(summary, "layers", layers);
    return summary;
}

void code_summary_print_text(const char *text) {
    for (; text && *text; text++)
        putchar((unsigned char)*text < ' ' || *text == '\x7f' ? ' ' : *text);
    putchar('\n');
}

static void print_fields(json_t *object, int indent);

static void print_field(const char *key, json_t *value, int indent) {
    enum { VALUE_COLUMN = 20 };
    bool is_nested = json_is_object(value) || json_array_size(value) > 0;
    if (is_nested)
        printf("%*s%s\n", indent, "", key);
    else if (json_is_string(value) || json_is_number(value))
        printf("%*s%-*s", indent, "", VALUE_COLUMN - indent, key);
    if (json_is_integer(value))
        printf("%" JSON_INTEGER_FORMAT "\n", json_integer_value(value));
    else if (json_is_real(value))
        printf("%.*f\n", strstr(key, "_db") ? 2 : 4, json_real_value(value));
    else if (json_is_string(value))
        code_summary_print_text(json_string_value(value));
    else if (json_is_object(value))
        print_fields(value, indent + 2);
    for (size_t i = 0; i < json_array_size(value); i++) {
        if (i > 0)
            putchar('\n');
        print_fields(json_array_get(value, i), indent + 2);
    }
}

static void print_fields(json_t *object, int indent) {
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        print_field(key, value, indent);
    }
}

void code_summary_print(json_t *summary, bool as_json) {
    if (as_json) {
        json_print(summary);
        return;
    }
    print_fields(summary, 0);
    json_decref(summary);
}
