#include "cli/replay/rerun.h"

#include "base/bits.h"
#include "base/memory.h"
#include "network/scheme.h"
#include "node/transmit/message.h"
#include "sim/virtual_network.h"

#include <inttypes.h>

typedef struct {
    rerun *kept;
    uint64_t first_frame, frame;
} listener;

static bool begin(void *context, uint64_t run, recorded_part *earlier, failure *why) {
    (void)run, (void)why;
    earlier->frames = ((listener *)context)->first_frame;
    return true;
}

static bool discard(void *context, uint64_t frame, const uint8_t *payload, size_t size,
                    failure *why) {
    (void)context, (void)frame, (void)payload, (void)size, (void)why;
    return true;
}

static bool keep_record(void *context, frame_record *record, failure *why) {
    (void)why;
    listener *self = context;
    if (record->frame == self->frame)
        self->kept->row.record = record;
    else
        free(record);
    return true;
}

static void keep_job(void *context, const job *work) {
    rerun *kept = ((listener *)context)->kept;
    if (work->frame != ((listener *)context)->frame)
        return;
    if (work->node == 0 && work->message && !kept->payload)
        kept->payload = bits_duplicate(work->message, work->network->nodes[0].message_bits);
    if (!job_decodes(work))
        return;
    const code *sent = work->network->nodes[work->sender].code;
    job *copy = job_create(work->network, work->node, work->run, work->frame);
    copy->sender = work->sender;
    copy->heard = evidence_copy(&work->heard, sent);
    kept->attempts =
        memory_grow(kept->attempts, kept->attempt_count, &kept->capacity, sizeof(job *));
    kept->attempts[kept->attempt_count++] = copy;
}

static bool joins_next_frame(timeline *history, uint64_t frame) {
    const topology *network = timeline_at(history, frame);
    bool shares = network->access->joins_next && network->access->joins_next(network, frame);
    topology_release(network);
    return shares;
}

// A frame may depend on the earlier frames of its group, and its bin may ride on the next.
static void choose_stretch(virtual_network_setup *setup, uint64_t frame) {
    setup->first_frame = frame;
    while (setup->first_frame > 0 && joins_next_frame(setup->history, setup->first_frame - 1))
        setup->first_frame--;
    const topology *next = timeline_at(setup->history, frame + 1);
    bool follows = joins_next_frame(setup->history, frame) &&
                   frame + 1 < source_frame_limit(next, setup->traffic);
    setup->end_frame = frame + 1 + follows;
    setup->independent = !next->access->joins_next && !(next->air.symbol_rate > 0);
    topology_release(next);
}

static bool run_network(rerun *self, const recording *original, feed *traffic, failure *why) {
    listener heard = {self, 0, original->row.record->frame};
    if (heard.frame >= source_frame_limit(original->network, traffic))
        return fail_input(why,
                          "the folder's topology sends no frame %" PRIu64
                          "; it or its input has changed since the run",
                          heard.frame);
    result_sink records = {&heard, &self->row.columns, begin, discard, .add = keep_record};
    virtual_network_setup setup = {original->history, .traffic = traffic, .records = &records,
                                   .tools = self->tools, .before_job = keep_job};
    choose_stretch(&setup, heard.frame);
    heard.first_frame = setup.first_frame;
    virtual_network *nodes = virtual_network_create(&setup);
    while (virtual_network_step(nodes))
        continue;
    bool done = virtual_network_outcome(nodes, why);
    virtual_network_destroy(nodes);
    return done && (self->row.record || fail_run(why, "the replay did not record the frame"));
}

bool rerun_frame(rerun *self, const recording *original, failure *why) {
    const topology *network = original->network;
    feed *traffic = NULL;
    if (network->traffic.kind == TRAFFIC_FILE && !(traffic = file_feed_open(network, why)))
        return false;
    self->tools = workspace_create();
    bool done = run_network(self, original, traffic, why);
    if (!self->payload)
        self->payload = message_random(network, original->row.record->frame);
    if (traffic)
        traffic->destroy(traffic);
    return done;
}

void rerun_clear(rerun *self) {
    row_clear(&self->row);
    for (size_t i = 0; i < self->attempt_count; i++)
        job_destroy(self->attempts[i]);
    free((void *)self->attempts);
    free(self->payload);
    workspace_destroy(self->tools);
}
