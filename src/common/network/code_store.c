#include "network/code_store.h"

#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "base/text_builder.h"
#include "coding/spec.h"

#include <string.h>

typedef struct {
    char *label; // all that the item was made from
    code *code;
    snr_log *log;
    stored_trace trace;
} item;

struct code_store {
    item *items;
    size_t count, capacity;
};

code_store *code_store_create(void) {
    return NEW(code_store);
}

void code_store_destroy(code_store *self) {
    if (!self)
        return;
    for (size_t i = 0; i < self->count; i++) {
        free(self->items[i].label);
        snr_log_destroy(self->items[i].log);
        if (self->items[i].code)
            code_destroy(self->items[i].code);
        else if (self->items[i].trace.trace)
            snr_trace_destroy(self->items[i].trace.trace);
    }
    free(self->items);
    free(self);
}

// The item with this label, which is empty when new. Takes the label over.
static item *shelf_for(code_store *self, char *label, failure *why) {
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->items[i].label, label) == 0) {
            free(label);
            return &self->items[i];
        }
    if (self->count == CODE_STORE_MAX_ITEMS) {
        free(label);
        fail_input(why, "more than %d codes and traces in one run; use fewer",
                   CODE_STORE_MAX_ITEMS);
        return NULL;
    }
    self->items = memory_grow(self->items, self->count, &self->capacity, sizeof(item));
    self->items[self->count] = (item){.label = label};
    return &self->items[self->count++];
}

const code *code_store_code(code_store *self, const code_spec *spec, failure *why) {
    item *shelf = shelf_for(self, code_spec_label(spec), why);
    if (shelf && !shelf->code)
        shelf->code = code_open(spec, why);
    return shelf ? shelf->code : NULL;
}

static stored_trace describe_trace(const snr_log *log, snr_trace *trace) {
    double power = 0;
    for (size_t i = 0; i < trace->count; i++) {
        double amplitude = channel_amplitude((channel_state){.snr_db = trace->snr_db[i]});
        power += amplitude * amplitude / (double)trace->count;
    }
    return (stored_trace){log, trace, power > 0 ? exact_to_db(power) : -CHANNEL_SNR_LIMIT_DB,
                          random_digest(0, trace->snr_db, trace->count * sizeof(double))};
}

// Each text comes with its length, so that no two sets of options have one label.
static void put_label_text(FILE *out, const char *text) {
    fprintf(out, " %zu %s", text ? strlen(text) + 1 : 0, text ? text : "");
}

static char *label_of_log(const char *path, const trace_options *options) {
    text_builder label;
    FILE *out = text_builder_open(&label);
    fprintf(out, "log %d %d %a", options->missing, options->ignores_time, options->time_unit_s);
    put_label_text(out, path);
    put_label_text(out, options->column);
    put_label_text(out, options->time);
    for (size_t i = 0; i < options->where_count; i++) {
        put_label_text(out, options->where[i].column);
        put_label_text(out, options->where[i].value);
    }
    return text_builder_close(&label);
}

bool code_store_trace(code_store *self, const char *path, const trace_options *options,
                      double frames_per_second, stored_trace *found, failure *why) {
    item *shelf = shelf_for(self, label_of_log(path, options), why);
    if (!shelf || !(shelf->log || (shelf->log = snr_log_read(path, options, why))))
        return false;
    const snr_log *log = shelf->log;
    shelf = shelf_for(
        self, string_format("trace %a %s", log->seconds ? frames_per_second : 0, shelf->label),
        why);
    if (!shelf)
        return false;
    if (!shelf->trace.trace) {
        snr_trace *trace = snr_log_frames(log, frames_per_second, why);
        if (!trace)
            return false;
        shelf->trace = describe_trace(log, trace);
    }
    *found = shelf->trace;
    return true;
}
