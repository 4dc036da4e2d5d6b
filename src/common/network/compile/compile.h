// From a tree of YAML to a checked topology. For this folder and the schemes.
#pragma once
#include "base/document/keys.h"
#include "network/code_store.h"
#include "network/scheme.h"

// Takes the tree over. Its paths are absolute, and it has no `events`.
const topology *topology_compile(document *tree, code_store *store, failure *why);

// An empty topology with one reference, which owns whatever is hung on it.
topology *topology_create(void);

struct compiler {
    topology *network;
    topology_node *nodes; // the network's, writable
    topology_link *links;
    code_store *store;
    failure *why;
};

// The stages, in order. All that is cheap to refuse comes before the codes are built.
bool compile_graph(compiler *self);
bool compile_nodes(compiler *self);
bool compile_links(compiler *self);
bool compile_traffic(compiler *self);
bool compile_traces(compiler *self);
bool compile_air(compiler *self);
bool compile_relays(compiler *self);
bool compile_access(compiler *self);
bool compile_plans(compiler *self);
bool compile_tilt(compiler *self);
bool compile_codes(compiler *self);
bool fit_links_to_codes(compiler *self);

void compile_warnings(compiler *self);

// Refuses a key that no node or scheme has, or that is not for this role.
bool check_node_keys(const document *place, failure *why);
bool check_keys_of_role(const document *place, node_role role, failure *why);
// Finds a relay's scheme from `forward`, and refuses the keys of the others.
bool compile_forward(compiler *self, topology_node *relay);

// A relay that gives samples has the helped node's code, and no other.
bool check_relay_code(compiler *self, const topology_node *relay);
// Sizes a relay's message, once the code of the node that it helps is open.
bool compile_relay_message(compiler *self, topology_node *relay);
// For a change of `forward`, which would leave the keys of the scheme before.
void remove_keys_of_other_schemes(document *relay);
bool refuse_unheard_goal(const document *node, const char *goal, failure *why);

void compiler_warn(compiler *self, const document *place, const char *format, ...)
    PRINTF_LIKE(3, 4);

// As document_get, but a key with no value counts as absent.
const document *optional_section(const document *map, const char *key);
// Requires a map of 1 to `limit` well-named entries. `what` is "node" or "code".
bool check_names(const document *map, const char *what, size_t limit, failure *why);
// The index of the entry `name` in `map`, or -1 with the blame on `place`.
int find_named(const document *map, const char *name, const char *what, const document *place,
               failure *why);
bool read_endpoint(const document *node, endpoint *value, failure *why);
bool endpoint_equal(const endpoint *a, const endpoint *b);

enum { MAX_MILLISECONDS = 86400000 };
