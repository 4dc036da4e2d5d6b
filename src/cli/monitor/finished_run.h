// A run that has ended, as its folder of results shows it. Safe from any thread.
#pragma once
#include "base/error.h"

#include <jansson.h>

typedef struct finished_run finished_run;

// `folder` may be NULL, and then there never is such a run. It must outlive this object.
finished_run *finished_run_create(const char *folder);
void finished_run_destroy(finished_run *self);
// The summary in the form of a status, whose `recent` is the whole run. NULL unless the folder has
// a summary.
json_t *finished_run_status(finished_run *self, failure *why);
// The page of `bilayer report`, for the caller to free; NULL likewise.
char *finished_run_report(finished_run *self, failure *why);
