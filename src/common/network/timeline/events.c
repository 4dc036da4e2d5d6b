#include "network/timeline/events.h"

#include "base/memory.h"
#include "base/text.h"
#include "network/compile/compile.h"
#include "network/timeline/change.h"
#include "network/timeline/timeline.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

size_t event_list_count_until(const event_list *self, uint64_t frame) {
    size_t low = 0, high = self->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (self->items[middle].frame <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

size_t event_list_insert(event_list *self, timed_change item) {
    size_t index = event_list_count_until(self, item.frame);
    self->items = memory_grow(self->items, self->count, &self->capacity, sizeof item);
    memmove(self->items + index + 1, self->items + index, (self->count++ - index) * sizeof item);
    self->items[index] = item;
    return index;
}

void event_list_remove(event_list *self, size_t index) {
    document_destroy(self->items[index].change);
    memmove(self->items + index, self->items + index + 1,
            (--self->count - index) * sizeof *self->items);
}

void event_list_free(event_list *self) {
    for (size_t i = 0; i < self->count; i++)
        document_destroy(self->items[i].change);
    free(self->items);
}

document *event_list_format(const event_list *self, const document *place) {
    document *list = document_create(DOC_LIST, place);
    for (size_t i = 0; i < self->count; i++) {
        const document *change = self->items[i].change;
        if (!change->count)
            continue;
        document *event = document_create(DOC_MAP, place);
        document *frame = document_create(DOC_SCALAR, place);
        frame->text = string_format("%" PRIu64, self->items[i].frame);
        document_append(event, "frame", frame);
        for (size_t j = 0; j < change->count; j++)
            document_append(event, change->children[j]->key, document_copy(change->children[j]));
        document_append(list, NULL, event);
    }
    return list;
}

typedef struct {
    const document *place;
    size_t index;
    bool by_time;
    uint64_t frame;
    double seconds;
} event;

static bool read_event(event *self, failure *why) {
    const document *place = self->place, *when;
    if (!document_check_keys(place, KEYS("frame", "at_s", "set", "unset"), why) ||
        !find_one_of(place, KEYS("frame", "at_s"), &when, why))
        return false;
    if (!when || !(document_get(place, "set") || document_get(place, "unset")))
        return fail_at(place, why,
                       "an event needs 'frame' or 'at_s', and 'set' or 'unset'; write "
                       "'- {frame: 100, set: {nodes.r1.down: true}}'");
    self->by_time = strcmp(when->key, "at_s") == 0;
    return self->by_time ? document_number(when, "s", 0, 1e9, &self->seconds, why)
                         : document_count(when, 0, UINT64_MAX - 1, &self->frame, why);
}

// Those with a frame come first.
static int compare_events(const void *left, const void *right) {
    const event *a = left, *b = right;
    if (a->by_time != b->by_time)
        return a->by_time - b->by_time;
    if (a->frame != b->frame || a->seconds != b->seconds)
        return a->frame < b->frame || a->seconds < b->seconds ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

// Follows the pace through the events, since they may change it.
typedef struct {
    document *tree;
    uint64_t frame;
    double seconds; // when `frame` is due; NaN after any unpaced frame
} pacer;

static double pace_of(const pacer *self) {
    const document *pace = document_get(document_get(self->tree, "traffic"), "frames_per_second");
    double value;
    return pace && pace->text && text_number(pace->text, NULL, &value) && value > 0 ? value : NAN;
}

// Sets the event's frame to the first that is due at or after its time, if there is a pace.
static bool place_in_time(const pacer *self, event *timed) {
    const double rounding = 1e-6;
    double frames = ceil((timed->seconds - self->seconds) * pace_of(self) - rounding);
    timed->frame = self->frame + (uint64_t)fmin(fmax(frames, 0), 0x1p62);
    return !isnan(frames);
}

static bool add_event(event_list *self, pacer *clock, const event *next, failure *why) {
    document *change = change_read(next->place, why);
    if (!change)
        return false;
    if (next->frame > clock->frame)
        clock->seconds += (double)(next->frame - clock->frame) / pace_of(clock);
    clock->frame = next->frame;
    change_apply(change, clock->tree);
    event_list_insert(self, (timed_change){next->frame, change, false});
    return true;
}

static bool merge_events(event_list *self, pacer *clock, event *events, size_t count,
                         failure *why) {
    size_t framed_count = 0;
    while (framed_count < count && !events[framed_count].by_time)
        framed_count++;
    for (size_t framed = 0, timed = framed_count; framed < framed_count || timed < count;) {
        bool timed_next = timed < count && place_in_time(clock, &events[timed]);
        if (!timed_next && framed == framed_count)
            return fail_at(events[timed].place, why,
                           "'at_s' needs paced traffic; set traffic.frames_per_second, or give "
                           "the event a 'frame'");
        if (timed_next && framed < framed_count) {
            const event *a = &events[timed], *b = &events[framed];
            timed_next = a->frame != b->frame ? a->frame < b->frame : a->index < b->index;
        }
        if (!add_event(self, clock, &events[timed_next ? timed++ : framed++], why))
            return false;
    }
    return true;
}

bool event_list_read(event_list *self, const document *events, const document *tree, failure *why) {
    if (document_is_null(events))
        return true;
    if (events->kind != DOC_LIST)
        return fail_at(events, why, "'events' must be a list; start each event with '- '");
    if (events->count > MAX_CHANGES)
        return fail_at(events, why, "more than %d events; use fewer, or a trace", MAX_CHANGES);
    event *read = NEW_ARRAY(event, events->count);
    pacer clock = {.tree = document_copy(tree)};
    bool ok = true;
    for (size_t i = 0; ok && i < events->count; i++) {
        read[i] = (event){.place = events->children[i], .index = i};
        ok = read_event(&read[i], why);
    }
    if (ok) {
        qsort(read, events->count, sizeof *read, compare_events);
        ok = merge_events(self, &clock, read, events->count, why);
    }
    document_destroy(clock.tree);
    free(read);
    return ok;
}
