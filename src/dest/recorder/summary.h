// The parts of a summary that describe the codes and the nodes. docs/measurement.md has its fields.
#pragma once
#include "measure/columns.h"
#include "measure/tally.h"
#include "network/topology.h"

#include <stdio.h>

enum { SUMMARY_VERSION = 1 };

// Adds this state's codes and nodes to `outline`, an object that starts empty.
void summary_outline_add(json_t *outline, const topology *network);
// Puts a copy of the outline into `summary`, with each node's figures.
void summary_add_nodes(json_t *summary, const json_t *outline, const tally *totals,
                       const column_list *columns);
// How the frames of this state of the network are drawn. `before` is that of the last state.
frame_sampling summary_sampling(const topology *network, const column_list *columns, bool simulated,
                                const frame_sampling *before);
// Adds theory's figures to the summary's `outage`, for the run's first `frames` frames. `network`
// is NULL when the run was not all in one state, or its first records are lost.
void summary_add_theory(json_t *summary, const topology *network, uint64_t frames);
// A whole summary, for people to read.
void summary_print(const json_t *summary, FILE *out);
// On stdout, as JSON or for people. NULL prints nothing.
void summary_show(json_t *summary, bool as_json);
