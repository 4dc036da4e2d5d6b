#include "base/numeric/random.h"
#include "coding/construct/construct.h"
#include "fuzz/fuzz.h"
#include "support/testing.h"

#include <stdlib.h>

// Building costs as much as thousands of parses, and more still for a dense ensemble.
enum { BUILD_ONE_IN = 8, MOST_EDGES_PER_BIT = 12 };

static void build(const ensemble *source) {
    double edges = 0;
    for (unsigned type = 0; type < source->edge_types; type++)
        edges += classes_sockets(source->variables, source->variable_count, type);
    if (edges > MOST_EDGES_PER_BIT)
        return;
    failure why;
    code_graph *graph = construct_code(source, CONSTRUCT_MIN_LENGTH, 1, &why);
    if (graph)
        fuzz_use_graph(graph, CHECK_CRC_AND_BCH);
    else
        assert_int_equal(why.status, STATUS_BAD_INPUT);
}

static bool run(const uint8_t *bytes, size_t size) {
    char *text = fuzz_text("fuzz.yaml", bytes, size);
    if (!text)
        return false;
    failure why;
    ensemble *source = ensemble_parse("fuzz.yaml", text, &why);
    free(text);
    if (!source)
        return fuzz_refused(&why, "fuzz.yaml");
    double rate = ensemble_rate(source, 0);
    assert_true(rate > 0 && rate < 1);
    if (random_digest(0, bytes, size) % BUILD_ONE_IN == 0)
        build(source);
    ensemble_destroy(source);
    return true;
}

const fuzz_target fuzz_ensemble = {"ensemble", run,
                                   "{tests/samples/ensemble-*,deploy/ensembles/{AE,F}}.yaml"};
