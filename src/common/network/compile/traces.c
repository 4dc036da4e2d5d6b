// A link's `trace`: a file, or a map that says how to read one.
#include "network/compile/compile.h"

#include <math.h>
#include <strings.h>

typedef struct {
    const char *path;
    trace_options options;
    double frames_per_second;
} trace_settings;

static bool read_where(const document *place, trace_options *options, failure *why) {
    if (document_is_null(place))
        return true;
    if (place->kind != DOC_MAP || place->count > TRACE_MAX_FILTERS)
        return fail_at(place, why,
                       "'where' is a map of up to %d columns and their values; write "
                       "'where: {node: r1}'",
                       TRACE_MAX_FILTERS);
    for (size_t i = 0; i < place->count; i++) {
        options->where[i].column = place->children[i]->key;
        if (!document_text(place->children[i], &options->where[i].value, why))
            return false;
    }
    options->where_count = place->count;
    return true;
}

static bool read_time(const document *place, trace_settings *self, failure *why) {
    static const double units_s[] = {1, 1e-3, 1e-6, 1e-9, 86400, 0};
    trace_options *options = &self->options;
    int unit = 5;
    if (!document_text(document_get(place, "time"), &options->time, why) ||
        !document_choice(document_get(place, "time_unit"), KEYS("s", "ms", "us", "ns", "days"),
                         &unit, why) ||
        !document_number(document_get(place, "frames_per_second"), NULL, 0.001, 1e7,
                         &self->frames_per_second, why))
        return false;
    options->time_unit_s = units_s[unit];
    options->ignores_time = options->time && strcasecmp(options->time, "none") == 0;
    if (options->ignores_time)
        options->time = NULL;
    if (!options->time)
        return forbid_keys(place, KEYS("time_unit", "frames_per_second"),
                           "is only for a trace with a 'time' column", why);
    return self->frames_per_second > 0 ||
           fail_at(document_get(place, "time"), why,
                   "'time' needs to know when each frame is sent; set traffic.frames_per_second, "
                   "or add 'frames_per_second' to this trace");
}

static bool read_settings(const document *place, trace_settings *self, failure *why) {
    if (place->kind != DOC_MAP)
        return document_text(place, &self->path, why);
    int missing = MISSING_REFUSE;
    if (!document_check_keys(
            place,
            KEYS("file", "column", "time", "time_unit", "frames_per_second", "where", "missing"),
            why) ||
        !document_text(document_get(place, "file"), &self->path, why) ||
        !document_text(document_get(place, "column"), &self->options.column, why) ||
        !document_choice(document_get(place, "missing"), KEYS("refuse", "hold", "skip", "outage"),
                         &missing, why) ||
        !read_where(document_get(place, "where"), &self->options, why) ||
        !read_time(place, self, why))
        return false;
    self->options.missing = (missing_policy)missing;
    return self->path || fail_at(place, why, "the trace has no file; add 'file: log.csv'");
}

static bool compile_trace(compiler *self, const document *place, topology_link *link) {
    double pace = self->network->traffic.frames_per_second;
    trace_settings settings = {.frames_per_second = pace};
    stored_trace found;
    failure cause;
    if (!read_settings(place, &settings, self->why))
        return false;
    if (!code_store_trace(self->store, settings.path, &settings.options, settings.frames_per_second,
                          &found, &cause))
        return fail_at(place, self->why, "%s", cause.message);
    link->radio.trace = found.trace;
    link->radio.snr_db = found.mean_db;
    link->trace_digest = found.digest;
    const snr_log *log = found.log;
    for (size_t i = 0; i < log->warning_count; i++)
        compiler_warn(self, place, "%s", log->warnings[i]);
    if (log->unused_time && pace > 0 && fabs(log->unused_step_s * pace - 1) > 0.05)
        compiler_warn(self, place,
                      "%s: the rows are %g s apart in '%s', but each counts as one frame of %g s; "
                      "write 'trace: {file: ..., time: %s}', or 'time: none' to keep it so",
                      settings.path, log->unused_step_s, log->unused_time, 1 / pace,
                      log->unused_time);
    return true;
}

bool compile_traces(compiler *self) {
    for (size_t i = 0; i < self->network->link_count; i++) {
        const document *place = document_get(self->links[i].place, "trace");
        if (place && !compile_trace(self, place, &self->links[i]))
            return false;
    }
    return true;
}
