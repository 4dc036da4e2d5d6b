#include "base/memory.h"
#include "base/text.h"
#include "fuzz/fuzz.h"
#include "network/theory/margin.h"
#include "network/theory/theory.h"
#include "network/timeline/timeline.h"
#include "support/testing.h"

#include <string.h>

enum { LONGEST_CODE = 3000, MOST_STATES = 8 };

// Keeps every path inside the scratch folder, and every code quick to build.
static void confine(document *node) {
    for (char *slash = node->text; slash && (slash = strchr(slash, '/'));)
        *slash = '_';
    uint64_t bits;
    if (node->key && node->text && text_count(node->text, &bits) && bits > LONGEST_CODE) {
        bool is_message = strstr(node->key, "information_bits");
        if (is_message || strstr(node->key, "length") || strstr(node->key, "extra_parity")) {
            free(node->text);
            node->text = string_format("%d", is_message ? LONGEST_CODE / 2 : LONGEST_CODE);
        }
    }
    for (size_t i = 0; i < node->count; i++)
        confine(node->children[i]);
}

static char *confined_text(const char *origin, const uint8_t *bytes, size_t size) {
    char *text = fuzz_text(origin, bytes, size);
    if (!text)
        return NULL;
    failure why;
    document *tree = document_parse(origin, text, &why);
    free(text);
    if (!tree) {
        fuzz_refused(&why, origin);
        return NULL;
    }
    confine(tree);
    text = document_format(tree, false);
    document_destroy(tree);
    return text;
}

static void check_state(timeline *history, timeline *repeat, uint64_t frame) {
    const topology *network = timeline_at(history, frame), *again = timeline_at(repeat, frame);
    char *ours = topology_canonical(network), *theirs = topology_canonical(again);
    assert_string_equal(theirs, ours);
    for (size_t i = 0; i < network->link_count; i++) {
        assert_true(network->links[i].from < network->links[i].to);
        margin_of_link(network, &network->links[i]);
    }
    assert_true(theory_rate(network, true) >= 0);
    free(ours);
    free(theirs);
    topology_release(network);
    topology_release(again);
}

// The resolved file of a run must repeat it.
static void check_resolved(const char *origin, timeline *history) {
    char *resolved = timeline_format(history);
    failure why = {0};
    timeline *repeat = timeline_parse(origin, resolved, NULL, 0, &why);
    assert_string_equal(why.message, "");
    assert_non_null(repeat);
    uint64_t frame = 0;
    for (int state = 0; state < MOST_STATES && frame != UINT64_MAX; state++) {
        check_state(history, repeat, frame);
        frame = timeline_next_change(history, frame);
    }
    timeline_destroy(repeat);
    free(resolved);
}

static bool run(const uint8_t *bytes, size_t size) {
    char *origin = scratch_path("fuzz.yaml"), *text = confined_text(origin, bytes, size);
    failure why;
    timeline *history = text ? timeline_parse(origin, text, NULL, 0, &why) : NULL;
    bool accepted = history != NULL;
    if (accepted) {
        check_resolved(origin, history);
        timeline_destroy(history);
    } else if (text) {
        fuzz_refused(&why, origin);
    }
    free(text);
    free(origin);
    return accepted;
}

const fuzz_target fuzz_topology = {"topology", run, "{deploy/topologies,tests/fuzz/seeds}/*.yaml"};
