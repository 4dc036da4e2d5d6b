// The options of `bilayer code design`.
#pragma once
#include "base/options.h"
#include "design/design.h"
#include "design/ladder/ladder_design.h"

extern const option_spec design_options[];

// `base` is the ensemble that --base names, or NULL; it must outlive the request.
bool design_options_read(const arguments *given, const ensemble *base, design_request *request,
                         failure *why);
// With --ladder.
bool design_options_read_ladder(const arguments *given, ladder_request *request, failure *why);
// The command with the options that shape the result, quoted for a shell. The caller frees it.
char *design_options_command(const arguments *given);
