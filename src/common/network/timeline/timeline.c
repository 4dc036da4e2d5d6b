// A state is the file's tree after the first so many changes of the schedule. States are compiled
// when asked for, and the last few are kept, so memory does not grow with a run's changes.
#include "network/timeline/timeline.h"

#include "base/memory.h"
#include "network/compile/compile.h"
#include "network/shipped.h"
#include "network/timeline/change.h"
#include "network/timeline/events.h"

#include <pthread.h>
#include <string.h>

enum { KEPT_STATES = 32, FALLBACK_REACH = 64 };

typedef struct {
    size_t applied;
    const topology *network; // NULL for a free slot
    bool stands_in;          // for a state that does not compile
    uint64_t last_use;
} kept_state;

typedef struct {
    uint64_t frame;
    char *text;
} live_change;

struct timeline {
    pthread_mutex_t lock;
    code_store *store;
    const topology *first; // before any change
    event_list changes;
    live_change *live;
    size_t live_count, live_capacity;
    kept_state kept[KEPT_STATES];
    uint64_t uses;
};

static document *tree_after(const timeline *self, size_t applied) {
    kept_state start = {.network = self->first};
    for (const kept_state *state = self->kept; state < self->kept + KEPT_STATES; state++)
        if (state->network && !state->stands_in && state->applied <= applied &&
            state->applied > start.applied)
            start = *state;
    document *tree = document_copy(start.network->tree);
    for (size_t i = start.applied; i < applied; i++)
        change_apply(self->changes.items[i].change, tree);
    return tree;
}

// Takes the reference over.
static const topology *keep(timeline *self, size_t applied, const topology *network,
                            bool stands_in) {
    kept_state *oldest = self->kept;
    for (kept_state *state = self->kept; state < self->kept + KEPT_STATES; state++)
        oldest = state->last_use < oldest->last_use ? state : oldest;
    topology_release(oldest->network);
    *oldest = (kept_state){applied, network, stands_in, ++self->uses};
    return network;
}

static void forget_after(timeline *self, size_t applied) {
    for (kept_state *state = self->kept; state < self->kept + KEPT_STATES; state++)
        if (state->applied > applied) {
            topology_release(state->network);
            *state = (kept_state){0};
        }
}

// The result is borrowed, until the next state is asked for.
static const topology *exact_state(timeline *self, size_t applied, failure *why) {
    if (!applied)
        return self->first;
    const topology *network = topology_compile(tree_after(self, applied), self->store, why);
    return network ? keep(self, applied, network, false) : NULL;
}

static const topology *kept_at(timeline *self, size_t applied) {
    for (kept_state *state = self->kept; state < self->kept + KEPT_STATES; state++)
        if (state->network && state->applied == applied) {
            state->last_use = ++self->uses;
            return state->network;
        }
    return NULL;
}

// Borrowed, as from exact_state.
static const topology *nearest_state(timeline *self, size_t applied) {
    const topology *network = NULL;
    size_t back = 0;
    for (failure ignored; !network && back < FALLBACK_REACH; back++) {
        network = applied > back ? kept_at(self, applied - back) : self->first;
        network = network ? network : exact_state(self, applied - back, &ignored);
    }
    network = network ? network : self->first;
    return back > 1 ? keep(self, applied, topology_retain(network), true) : network;
}

// Checks the state of every frame that has a change from number `index` on.
static bool verify_from(timeline *self, size_t index, failure *why) {
    const topology *before = topology_retain(nearest_state(self, index));
    bool ok = true;
    while (ok && index < self->changes.count) {
        index = event_list_count_until(&self->changes, self->changes.items[index].frame);
        const document *change = self->changes.items[index - 1].change;
        const topology *after = exact_state(self, index, why);
        if (!after && change->line)
            failure_prefix(why, "after the event at %s:%u", change->origin, change->line);
        ok = after && check_continuity(before, after, change, why);
        topology_release(before);
        before = after ? topology_retain(after) : NULL;
    }
    topology_release(before);
    return ok;
}

static document *read_tree(const char *origin, const char *text, const char *const *settings,
                           size_t setting_count, failure *why) {
    document *tree = document_parse(origin, text, why);
    if (tree)
        change_resolve_paths(tree);
    for (size_t i = 0; tree && i < setting_count; i++) {
        document *change = change_from_setting(settings[i], why);
        if (!change) {
            document_destroy(tree);
            return NULL;
        }
        change_apply(change, tree);
        document_destroy(change);
    }
    return tree;
}

static const topology *compile_without_events(timeline *self, document *tree, failure *why) {
    if (tree->kind == DOC_MAP)
        document_remove(tree, "events");
    return topology_compile(tree, self->store, why);
}

timeline *timeline_parse(const char *origin, const char *text, const char *const *settings,
                         size_t setting_count, failure *why) {
    document *tree = read_tree(origin, text, settings, setting_count, why);
    if (!tree)
        return NULL;
    timeline *self = NEW(timeline);
    pthread_mutex_init(&self->lock, NULL);
    self->store = code_store_create();
    document *events = document_copy(document_get(tree, "events"));
    self->first = compile_without_events(self, tree, why);
    bool ok = self->first && event_list_read(&self->changes, events, self->first->tree, why) &&
              verify_from(self, 0, why);
    document_destroy(events);
    if (ok)
        return self;
    timeline_destroy(self);
    return NULL;
}

timeline *timeline_load(const char *path, const char *const *settings, size_t setting_count,
                        failure *why) {
    char *text = topology_text_read(path, DOCUMENT_MAX_BYTES, why);
    timeline *self = text ? timeline_parse(path, text, settings, setting_count, why) : NULL;
    free(text);
    return self;
}

void timeline_destroy(timeline *self) {
    if (!self)
        return;
    timeline_clear_changes(self);
    forget_after(self, 0);
    topology_release(self->first);
    event_list_free(&self->changes);
    code_store_destroy(self->store);
    pthread_mutex_destroy(&self->lock);
    free(self->live);
    free(self);
}

const topology *timeline_at(timeline *self, uint64_t frame) {
    pthread_mutex_lock(&self->lock);
    const topology *network =
        topology_retain(nearest_state(self, event_list_count_until(&self->changes, frame)));
    pthread_mutex_unlock(&self->lock);
    return network;
}

uint64_t timeline_next_change(timeline *self, uint64_t frame) {
    pthread_mutex_lock(&self->lock);
    size_t index = event_list_count_until(&self->changes, frame);
    uint64_t next = index < self->changes.count ? self->changes.items[index].frame : UINT64_MAX;
    pthread_mutex_unlock(&self->lock);
    return next;
}

static document *parse_change(const char *text, failure *why) {
    document *map = document_parse("--change", text, why);
    document *change =
        map && document_check_keys(map, KEYS("set", "unset"), why) ? change_read(map, why) : NULL;
    document_destroy(map);
    return change;
}

static bool insert_change(timeline *self, uint64_t frame, const char *text, bool verify,
                          failure *why) {
    if (self->changes.count >= MAX_CHANGES)
        return fail_input(why, "a run takes at most %d changes; start a new one", MAX_CHANGES);
    document *change = parse_change(text, why);
    if (!change)
        return false;
    size_t index = event_list_insert(&self->changes, (timed_change){frame, change, true});
    forget_after(self, index);
    if (verify && !verify_from(self, index, why)) {
        event_list_remove(&self->changes, index);
        forget_after(self, index);
        return false;
    }
    self->live =
        memory_grow(self->live, self->live_count, &self->live_capacity, sizeof *self->live);
    self->live[self->live_count++] = (live_change){frame, string_copy(text)};
    return true;
}

// A live change was typed nowhere that its sender could look up.
static void drop_origin(failure *why) {
    const char *origin = "--change: ";
    size_t length = strlen(origin);
    if (strncmp(why->message, origin, length) == 0)
        memmove(why->message, why->message + length, strlen(why->message) - length + 1);
}

bool timeline_add_change(timeline *self, uint64_t frame, const char *change, bool verify,
                         failure *why) {
    pthread_mutex_lock(&self->lock);
    bool ok = insert_change(self, frame, change, verify, why);
    pthread_mutex_unlock(&self->lock);
    if (!ok)
        drop_origin(why);
    return ok;
}

size_t timeline_change_count(timeline *self) {
    pthread_mutex_lock(&self->lock);
    size_t count = self->live_count;
    pthread_mutex_unlock(&self->lock);
    return count;
}

const char *timeline_change(timeline *self, size_t index, uint64_t *frame) {
    pthread_mutex_lock(&self->lock);
    live_change change = self->live[index];
    pthread_mutex_unlock(&self->lock);
    *frame = change.frame;
    return change.text;
}

void timeline_clear_changes(timeline *self) {
    pthread_mutex_lock(&self->lock);
    for (size_t i = self->changes.count; i-- > 0;)
        if (self->changes.items[i].live)
            event_list_remove(&self->changes, i);
    forget_after(self, 0);
    while (self->live_count)
        free(self->live[--self->live_count].text);
    pthread_mutex_unlock(&self->lock);
}

char *timeline_format(timeline *self) {
    pthread_mutex_lock(&self->lock);
    document *tree = document_copy(self->first->tree);
    if (self->changes.count)
        document_append(tree, "events", event_list_format(&self->changes, tree));
    pthread_mutex_unlock(&self->lock);
    char *text = document_format(tree, false);
    document_destroy(tree);
    return text;
}
