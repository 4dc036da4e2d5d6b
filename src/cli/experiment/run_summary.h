// The summary of one run's folder.
#pragma once
#include "base/error.h"

#include <jansson.h>

// summary.json; or, when that is missing or does not count the rows, one made from the rows and
// marked incomplete. The caller releases it. NULL on failure.
json_t *run_summary_read(const char *folder, failure *why);
