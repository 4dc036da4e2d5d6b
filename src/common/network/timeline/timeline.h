// A topology over the frames of a run: the file, its timed `events`, and changes made live.
// It owns the codes and traces, and must outlive every topology that it hands out.
// All functions are safe from any thread.
//
// A change is one line of YAML: {set: {DOTTED.KEY: VALUE, ...}, unset: [DOTTED.KEY, ...]}.
// Its meaning is "overwrite", so applying changes to a file that already has them alters nothing:
// that is how a relay that starts from an edited file catches up.
#pragma once
#include "network/topology.h"

enum { MAX_CHANGES = 100000 };

typedef struct timeline timeline;

// `path` is a file, or the name of a shipped topology (network/shipped.h).
// `settings` are "KEY=VALUE" texts, applied in order before anything is checked. Setting one
// spelling of a link's SNR, or one kind of a code, replaces the others.
timeline *timeline_load(const char *path, const char *const *settings, size_t setting_count,
                        failure *why);
// The same from text (see text_decode). Relative paths count from `origin`.
timeline *timeline_parse(const char *origin, const char *text, const char *const *settings,
                         size_t setting_count, failure *why);
void timeline_destroy(timeline *self);

// The topology in force at this frame, for the caller to release. Cheap enough for every frame.
// Should that state not compile here, it returns the nearest one that does.
const topology *timeline_at(timeline *self, uint64_t frame);
// The first frame after `frame` at which something changes, or UINT64_MAX.
uint64_t timeline_next_change(timeline *self, uint64_t frame);

// Adds a live change from `frame` on, after the events of that frame. With `verify`, it is refused,
// and nothing altered, unless this and every later state compile and it keeps the seed, the
// source, the destinations, the existing codes and the kind of traffic.
bool timeline_add_change(timeline *self, uint64_t frame, const char *change, bool verify,
                         failure *why);
// The live changes, in the order in which they were added. The text lives until they are cleared.
size_t timeline_change_count(timeline *self);
const char *timeline_change(timeline *self, size_t index, uint64_t *frame);
void timeline_clear_changes(timeline *self);

// A topology file that repeats the run from any folder: settings applied, paths absolute, and live
// changes listed among the `events`. The caller frees it.
char *timeline_format(timeline *self);
