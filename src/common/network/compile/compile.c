// The top level of a topology file, and the order of the stages.
#include "network/compile/compile.h"

#include "base/text.h"

enum { FORMAT_VERSION = 1, DEFAULT_ITERATIONS = 200, MAX_ITERATIONS = 100000 };

static bool check_version(const document *tree, failure *why) {
    const document *version = document_get(tree, "version");
    const char *text = NULL;
    uint64_t number;
    if (!document_text(version, &text, why))
        return false;
    if (text && (!text_count(text, &number) || number != FORMAT_VERSION))
        return fail_at(version, why,
                       "this bilayer reads topologies of version %d, not '%.40s'; write "
                       "'version: %d', or use a newer bilayer",
                       FORMAT_VERSION, text, FORMAT_VERSION);
    return true;
}

static bool compile_top(compiler *self) {
    const document *tree = self->network->tree;
    const char *const *keys = KEYS("version", "seed", "codes", "nodes", "traffic", "decoder", "air",
                                   "propagation", "tilt", "events");
    if (tree->kind != DOC_MAP)
        return fail_at(tree, self->why,
                       "this is not a topology: it needs 'codes' and 'nodes'; start from "
                       "'bilayer init single-relay'");
    self->network->seed = 1;
    if (!check_version(tree, self->why) || !document_check_keys(tree, keys, self->why) ||
        !document_count(document_get(tree, "seed"), 0, UINT64_MAX, &self->network->seed, self->why))
        return false;
    if (document_get(tree, "events"))
        return fail_at(document_get(tree, "events"), self->why,
                       "events cannot be changed during a run; list them in the file");
    if (!document_get(tree, "nodes"))
        return fail_at(tree, self->why, "'nodes' is missing; add it, with a source and a dest");
    if (!document_get(tree, "codes"))
        return fail_at(tree, self->why,
                       "'codes' is missing; add 'codes: {main: {ensemble: A, length: 100000}}'");
    return true;
}

static bool compile_decoder(compiler *self) {
    const document *section = optional_section(self->network->tree, "decoder");
    int algorithm = ALGORITHM_SUM_PRODUCT;
    uint64_t iterations = DEFAULT_ITERATIONS;
    bool ok = document_check_keys(section, KEYS("algorithm", "iterations"), self->why) &&
              document_choice(document_get(section, "algorithm"),
                              KEYS("sum-product", "min-sum", "reference"), &algorithm, self->why) &&
              document_count(document_get(section, "iterations"), 1, MAX_ITERATIONS, &iterations,
                             self->why);
    self->network->algorithm = (decoder_algorithm)algorithm;
    self->network->iterations = (unsigned)iterations;
    return ok;
}

const topology *topology_compile(document *tree, code_store *store, failure *why) {
    compiler self = {.network = topology_create(), .store = store, .why = why};
    self.network->tree = tree;
    if (!(compile_top(&self) && compile_graph(&self) && compile_nodes(&self) &&
          compile_links(&self) && compile_traffic(&self) && compile_traces(&self) &&
          compile_decoder(&self) && compile_air(&self) && compile_relays(&self) &&
          compile_access(&self) && compile_plans(&self) && compile_tilt(&self) &&
          compile_codes(&self) && fit_links_to_codes(&self) &&
          (!self.network->access->fit_codes || self.network->access->fit_codes(&self)))) {
        topology_release(self.network);
        return NULL;
    }

    compile_warnings(&self);
    return self.network;
}
