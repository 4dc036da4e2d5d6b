// Changes a running testbed.
#pragma once
#include "cli/live/remote.h"

// {frame, change, set, unset, joining}: the first frame that the change governs, its parts, and the
// relays that it adds. With `dry_run`, or when it is empty, nothing is altered and `frame` is null.
// Under `bilayer run` new relays stay switched off until they are connected, at `joined_frame`; so
// no frame depends on how long a daemon takes to start.
json_t *edit_make(remote *testbed, const document *change, bool dry_run, failure *why);
// The same for the change that leads to a topology file, with `kept`: the settings of the run's
// command line that override the file. With `exact`, none do.
json_t *edit_apply(remote *testbed, const char *path, bool exact, bool dry_run, failure *why);
// A change from its text, {set: {...}, unset: [...]} in YAML or JSON.
document *edit_parse(const char *text, failure *why);
// Of two edits of one key, that of `more` counts.
void edit_merge(document *change, const document *more);
