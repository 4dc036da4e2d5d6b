#include "measure/record.h"

#include "base/memory.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const struct {
    const char *name, *meaning;
} causes[CAUSE_COUNT] = {
    {"", "delivered"},
    {"relay_failed", "a relay could not decode, so it sent no help"},
    {"dest_failed", "a destination could not decode, with all the help there was to have"},
    {"help_failed", "a relay's own message could not be decoded"},
    {"error_propagation", "an earlier failure left a signal that could not be subtracted"},
    {"link_loss", "a digital link lost the message"},
    {"link_down", "a link was switched off"},
    {"source_down", "the source was dead or cut off"},
    {"relay_down", "a relay was dead, cut off or switched off"},
    {"dest_down", "a destination was dead or cut off"},
    {"dropped", "the testbed could not keep the pace, so the source dropped the frame"},
    {"deadline", "the frame was decoded after its deadline"},
    {"timeout", "a node stayed connected but never answered"},
};

frame_record *frame_record_create(uint64_t frame, size_t figure_count) {
    frame_record *record = memory_zeroed(1, sizeof *record + figure_count * sizeof(double));
    record->frame = frame;
    record->scheduled_ms = record->latency_ms = record->settled_ms = NAN;
    for (stage s = 0; s < STAGE_COUNT; s++)
        record->stage_ms[s] = NAN;
    record->figures = (double *)(record + 1);
    record->figure_count = figure_count;
    for (size_t i = 0; i < figure_count; i++)
        record->figures[i] = NAN;
    return record;
}

const char *cause_name(outage_cause cause) {
    return causes[cause].name;
}

const char *cause_meaning(outage_cause cause) {
    return causes[cause].meaning;
}

outage_reason outage_reason_make(outage_cause cause, const char *blamed) {
    outage_reason made = {.cause = cause};
    memcpy(made.blamed, blamed, strnlen(blamed, BLAMED_SIZE - 1));
    return made;
}

bool outage_reason_parse(const char *cause, const char *blamed, outage_reason *parsed) {
    for (const char *c = blamed; *c; c++)
        if (!isalnum((unsigned char)*c) && (c == blamed || (*c != '-' && *c != '_')))
            return false;
    for (outage_cause known = 0; known < CAUSE_COUNT; known++)
        if (strcmp(cause, causes[known].name) == 0) {
            *parsed = outage_reason_make(known, blamed);
            return true;
        }
    return false;
}

const char *stage_name(stage which) {
    static const char *const names[STAGE_COUNT] = {"queue", "encode", "links", "relays", "dest"};
    return names[which];
}
