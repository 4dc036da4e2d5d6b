// The text by which peers find out whether they run the same experiment, and where they differ.
#include "network/canonical.h"
#include "base/memory.h"
#include "network/scheme.h"
#include "network/topology.h"
#include "radio/modem/modem.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { PREFIX_SIZE = 2 * NAME_SIZE + 16, SHOWN = 100 };

struct settings_list {
    char **lines;
    size_t count, capacity;
    char prefix[PREFIX_SIZE];
};

void settings_add(settings_list *self, const char *key, const char *format, ...) {
    char value[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    self->lines =
        (char **)memory_grow((void *)self->lines, self->count, &self->capacity, sizeof(char *));
    self->lines[self->count++] = string_format("%s%s=%s\n", self->prefix, key, value);
}

void settings_add_number(settings_list *self, const char *key, double value) {
    if (value != 0)
        settings_add(self, key, "%.15g", value);
}

static void add_link(settings_list *self, const topology *network, const topology_link *link) {
    const radio_model *radio = &link->radio;
    snprintf(self->prefix, PREFIX_SIZE, "nodes.%s.to.%s.", network->nodes[link->from].name,
             network->nodes[link->to].name);
    if (link->digital)
        settings_add(self, "digital", "true");
    else if (radio->erases)
        settings_add(self, "erasure", "%.15g", radio->erasure);
    else if (radio->trace)
        settings_add(self, "trace", "%016" PRIx64, link->trace_digest);
    else
        settings_add(self, "snr_db", "%.15g", radio->snr_db);
    if (radio->fading != FADING_NONE)
        settings_add(self, "fading", "%s", radio->fading == FADING_RICIAN ? "rician" : "rayleigh");
    settings_add_number(self, "fading.k_factor", radio->k_factor);
    settings_add_number(self, "fading.correlation", radio->correlation);
    if (radio->blocks == FADING_EVERY_SYMBOL)
        settings_add(self, "fading.blocks", "symbol");
    else
        settings_add_number(self, "fading.blocks", radio->blocks);
    settings_add_number(self, "shadowing_db", radio->shadowing_db);
    for (tilt_kind kind = 0; kind < TILT_KINDS; kind++) {
        if (radio->tilts[kind].share > 0)
            settings_add(self, kind == TILT_FADING ? "tilt" : "shadowing_tilt", "%.15g at %.15g dB",
                         radio->tilts[kind].share, radio->tilts[kind].depth_db);
    }
    settings_add_number(self, "down", link->down);
    settings_add_number(self, "delay_ms", link->delay_ms);
    settings_add_number(self, "jitter_ms", link->jitter_ms);
    settings_add_number(self, "loss", link->loss);
    settings_add_number(self, "rate_mbps", link->rate_mbps);
}

static void add_node(settings_list *self, const topology *network, const topology_node *node) {
    snprintf(self->prefix, PREFIX_SIZE, "nodes.%s.", node->name);
    settings_add(self, "role", "%s", topology_role_name(node->role));
    if (node->code)
        settings_add(self, "code", "%s", code_describe(node->code)->fingerprint);
    if (node->modulation)
        settings_add(self, "modulation", "%s", modem_of(node->modulation)->name);
    if (node->has_position)
        settings_add(self, "position", "[%.15g, %.15g]", node->position[0], node->position[1]);
    if (node->role == ROLE_SOURCE && network->access->list_settings)
        network->access->list_settings(network, self);
    if (node->role != ROLE_RELAY)
        return;
    settings_add(self, "helps", "%s", network->nodes[node->helps].name);
    settings_add_number(self, "down", node->down);
    settings_add_number(self, "on_demand", node->on_demand);
    if (node->input != NO_NODE)
        settings_add(self, "hears", "%s", network->nodes[node->input].name);
    if (node->gives != GIVES_BINS) // the list of bins names their forms
        settings_add(self, "forward", "%s", node->scheme->name);
    if (node->scheme->list_settings)
        node->scheme->list_settings(node, self);
}

static void add_settings(settings_list *self, const topology *network) {
    static const char *const kinds[] = {"random", "file", "udp", "tun"};
    static const char *const algorithms[] = {"sum-product", "min-sum", "reference"};
    const traffic_settings *traffic = &network->traffic;
    settings_add(self, "seed", "%" PRIu64, network->seed);
    settings_add(self, "decoder.algorithm", "%s", algorithms[network->algorithm]);
    settings_add_number(self, "decoder.iterations", network->iterations);
    settings_add_number(self, "air.symbol_rate", network->air.symbol_rate);
    settings_add_number(self, "air.full_duplex", network->air.full_duplex);
    snprintf(self->prefix, PREFIX_SIZE, "traffic.");
    settings_add(self, "kind", "%s", kinds[traffic->kind]);
    settings_add_number(self, "frames", (double)traffic->frames);
    settings_add_number(self, "frames_per_second", traffic->frames_per_second);
    settings_add_number(self, "deadline_ms", traffic->deadline_ms);
    settings_add_number(self, "queue_ms", traffic->queue_ms);
    settings_add_number(self, "timeout_ms", traffic->timeout_ms);
    settings_add_number(self, "window", traffic->window);
}

static int compare_lines(const void *left, const void *right) {
    return strcmp(*(char *const *)left, *(char *const *)right);
}

char *topology_canonical(const topology *self) {
    settings_list all = {0};
    add_settings(&all, self);
    for (int i = 0; i < self->node_count; i++)
        add_node(&all, self, &self->nodes[i]);
    for (size_t i = 0; i < self->link_count; i++)
        add_link(&all, self, &self->links[i]);
    qsort((void *)all.lines, all.count, sizeof(char *), compare_lines);
    size_t size = 1;
    for (size_t i = 0; i < all.count; i++)
        size += strlen(all.lines[i]);
    char *text = NEW_ARRAY(char, size), *end = text;
    for (size_t i = 0; i < all.count; i++) {
        end = stpcpy(end, all.lines[i]);
        free(all.lines[i]);
    }
    free((void *)all.lines);
    return text;
}

typedef struct {
    char key[SHOWN + 1], value[SHOWN + 1];
} setting;

// Returns where the copied part ends.
static const char *copy_printable(char shown[SHOWN + 1], const char *text, const char *ends) {
    size_t length = strcspn(text, ends);
    for (size_t i = 0; i < length && i < SHOWN; i++)
        shown[i] = text[i] >= ' ' && text[i] <= '~' ? text[i] : '?';
    return text + length;
}

static setting split_line(const char *line) {
    setting parts = {0};
    const char *end = copy_printable(parts.key, line, "=\n");
    copy_printable(parts.value, end + (*end == '='), "\n");
    return parts;
}

char *topology_difference(const char *ours, const char *theirs) {
    size_t line = 0, at = 0;
    for (; ours[at] && ours[at] == theirs[at]; at++)
        line = ours[at] == '\n' ? at + 1 : line;
    if (ours[at] == theirs[at])
        return string_copy("nothing differs");
    setting here = split_line(ours + line), there = split_line(theirs + line);
    if (strcmp(here.key, there.key) == 0)
        return string_format("%s is %s here, but %s at the peer", here.key, here.value,
                             there.value);
    if (!theirs[line] || (ours[line] && (unsigned char)ours[at] < (unsigned char)theirs[at]))
        return string_format("%s is %s here, but not set at the peer", here.key, here.value);
    return string_format("%s is not set here, but %s at the peer", there.key, there.value);
}
