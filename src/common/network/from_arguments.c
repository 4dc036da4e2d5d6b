#include "network/from_arguments.h"

#include "base/log.h"
#include "base/memory.h"

#include <inttypes.h>

static timeline *load(const char *path, const arguments *given, uint64_t frames, failure *why) {
    size_t count = 0;
    while (arguments_nth(given, "set", count))
        count++;
    const char **settings = NEW_ARRAY(const char *, count + 1);
    for (size_t i = 0; i < count; i++)
        settings[i] = arguments_nth(given, "set", i);
    char limit[64];
    snprintf(limit, sizeof limit, "traffic.frames=%" PRIu64, frames);
    settings[count] = limit;
    timeline *history = timeline_load(path, settings, count + (frames > 0), why);
    free((void *)settings);
    return history;
}

timeline *timeline_from_arguments(const char *path, const arguments *given, failure *why) {
    uint64_t frames = 0;
    timeline *history = arguments_count(given, "frames", 1, UINT64_C(1) << 53, &frames, why)
                            ? load(path, given, frames, why)
                            : NULL;
    if (!history)
        return NULL;
    const topology *network = timeline_at(history, 0);
    for (size_t i = 0; i < network->warning_count && !arguments_has(given, "quiet"); i++)
        log_warning("%s", network->warnings[i]);
    topology_release(network);
    return history;
}
