#include "node/job.h"

#include "base/bits.h"
#include "base/memory.h"
#include "node/receive/score.h"
#include "node/transmit/message.h"

// The nominal core of virtual time: see docs/measurement.md.
static const double NS_PER_EDGE_UPDATE = 0.25, NS_PER_SYMBOL = JOB_NS_PER_SYMBOL;

job *job_create(const topology *network, int node, uint64_t run, uint64_t frame) {
    job *self = NEW(job);
    *self = (job){.network = topology_retain(network), .node = node, .run = run, .frame = frame};
    return self;
}

void job_destroy(job *self) {
    if (!self)
        return;
    evidence_clear(&self->heard);
    if (self->attachment)
        self->release(self->attachment);
    emission_clear(&self->sent);

    free(self->message);
    topology_release(self->network);
    free(self);
}

// `word` is the helped node's code word, when a decode has just given it.
static void transmit(job *self, const uint8_t *word, workspace *tools) {
    const topology *network = self->network;
    const topology_node *node = &network->nodes[self->node];
    uint8_t *own;
    if (node->role == ROLE_SOURCE) {
        own = self->message ? self->message : message_random(network, self->frame);
        self->message = NULL;
    } else {
        uint8_t *encoded = word ? NULL : message_encode(network, node->helps, self->message, tools);
        own = message_of_relay(network, self->node, word ? word : encoded, tools);
        free(encoded);
    }
    self->sent = emission_create(network, self->node, self->frame, own, tools);
    for (size_t i = 0; i < self->sent.link_count; i++)
        if (self->sent.links[i].samples)
            self->nominal_ns += (int64_t)(NS_PER_SYMBOL * code_describe(node->code)->length);
}

static const code *decoded_code(const job *self) {
    return self->network->nodes[self->sender].code;
}

static codec_frame prepare_decode(const job *self, int16_t *llr) {
    const code_facts *facts = code_describe(decoded_code(self));
    codec_frame frame = {.max_iterations = self->network->iterations,
                         .information = bits_create(facts->information_bits),
                         .payload = bits_create(facts->payload_bits),
                         .word = self->transmits ? bits_create(facts->word_bits) : NULL};
    evidence_load(&self->heard, llr, &frame);
    return frame;
}

static void conclude_decode(job *self, codec_frame *frame, workspace *tools) {
    self->result = score_decode(self->network, self->sender, self->frame, frame, tools);
    self->nominal_ns += (int64_t)(NS_PER_EDGE_UPDATE * (double)frame->edge_updates +
                                  NS_PER_SYMBOL * code_describe(decoded_code(self))->length);
    self->message = frame->payload;
    if (frame->decoded && self->transmits)
        transmit(self, frame->word, tools);
    free(frame->information);
    free(frame->word);
}

static void run_decodes(job *const *jobs, size_t count, workspace *tools) {
    const code *shared = decoded_code(jobs[0]);
    size_t length = code_describe(shared)->length;
    int16_t *llr = workspace_llr(tools, count * length);
    codec_frame *frames = NEW_ARRAY(codec_frame, count);
    for (size_t i = 0; i < count; i++)
        frames[i] = prepare_decode(jobs[i], llr + i * length);
    workspace_decode(tools, workspace_codec(tools, shared, jobs[0]->network->algorithm), frames,
                     count);
    for (size_t i = 0; i < count; i++)
        conclude_decode(jobs[i], &frames[i], tools);
    free(frames);
}

bool job_decodes(const job *self) {
    return self->heard.soft.samples && !self->custom;
}

static bool same_decoder(const job *a, const job *b) {
    return job_decodes(b) && decoded_code(a) == decoded_code(b) &&
           a->network->algorithm == b->network->algorithm;
}

void jobs_run(job *const *jobs, size_t count, workspace *tools) {
    job **left = memory_copy(jobs, count * sizeof(job *)), **batch = NEW_ARRAY(job *, count);
    for (size_t i = 0; i < count; i++) {
        job *first = left[i];
        if (!first)
            continue;
        if (first->custom) {
            first->custom(first, tools);
        } else if (!job_decodes(first)) {
            transmit(first, NULL, tools);
        } else {
            codec *coder = workspace_codec(tools, decoded_code(first), first->network->algorithm);
            // One frame at a time stays in the cache; a batch keeps its lanes full for longer.
            size_t size = 0, most = codec_batch_size(coder) > 1 ? count : 1;
            batch[size++] = first;
            for (size_t j = i + 1; j < count && size < most; j++)
                if (left[j] && same_decoder(first, left[j])) {
                    batch[size++] = left[j];
                    left[j] = NULL;
                }
            run_decodes(batch, size, tools);
        }
    }
    free(left);
    free(batch);
}
