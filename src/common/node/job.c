#include "node/job.h"

#include "base/bits.h"
#include "base/memory.h"
#include "network/scheme.h"
#include "node/receive/score.h"
#include "node/transmit/message.h"

// The nominal core of virtual time: see docs/measurement.md.
static const double NS_PER_EDGE_UPDATE[] = {
    [ALGORITHM_SUM_PRODUCT] = 0.25, [ALGORITHM_MIN_SUM] = 0.09, [ALGORITHM_REFERENCE] = 2.3};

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
    free(self->information);
    topology_release(self->network);
    free(self);
}

// `word` is the helped node's code word, when a decode has just given it.
static emission make_emission(job *self, const uint8_t *word, workspace *tools) {
    const topology *network = self->network;
    const topology_node *node = &network->nodes[self->node];
    if (node->role == ROLE_SOURCE) {
        uint8_t *payload = self->message ? self->message : message_random(network, self->frame);
        self->message = NULL;
        return emission_create(network, 0, self->frame, payload, NULL, tools);
    }
    if (node->modulator != self->node)
        return emission_pass_on(network, self->node, self->frame, &self->heard.soft);
    uint8_t *own = message_of_relay(network, self->node, self->message, word, tools);
    bool same_word = !node->scheme->compose && node->code == network->nodes[node->helps].code;
    return emission_create(network, self->node, self->frame, own, same_word ? word : NULL, tools);
}

static void transmit(job *self, const uint8_t *word, workspace *tools) {
    self->sent = make_emission(self, word, tools);
    for (size_t i = 0; i < self->sent.link_count; i++)
        if (self->sent.links[i].samples)
            self->nominal_ns += JOB_NS_PER_SYMBOL * (int64_t)self->sent.links[i].bits;
}

static const code *decoded_code(const job *self) {
    return self->network->nodes[self->sender].code;
}

static codec_frame prepare_decode(job *self, int16_t *llr) {
    const code_facts *facts = code_describe(decoded_code(self));
    codec_frame frame = {.max_iterations = self->network->iterations,
                         .information = bits_create(facts->information_bits),
                         .payload = bits_create(facts->payload_bits),
                         .word = self->transmits ? bits_create(facts->word_bits) : NULL};
    evidence_load(&self->heard, self->network, self->sender, llr, &frame);
    return frame;
}

static void conclude_decode(job *self, codec_frame *frame, workspace *tools) {
    self->result =
        (decode_result){frame->decoded, frame->decoded, frame->corrected, frame->iterations};
    size_t samples = self->heard.soft.bits;
    for (size_t i = 0; i < self->heard.relayed_count; i++)
        samples += self->heard.relayed[i].signal.bits;
    self->nominal_ns +=
        (int64_t)(NS_PER_EDGE_UPDATE[self->network->algorithm] * (double)frame->edge_updates) +
        JOB_NS_PER_SYMBOL * (int64_t)samples;
    self->message = frame->payload;
    if (frame->decoded && self->transmits)
        transmit(self, frame->word, tools);
    free(frame->word);
    if (self->network->traffic.kind != TRAFFIC_RANDOM) {
        free(frame->information);
        return;
    }
    self->information = frame->information;
    if (self->scores)
        score_decode(self, tools);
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
    return self->kind == JOB_DECODE;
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
        } else if (first->kind == JOB_SCORE) {
            score_decode(first, tools);
        } else if (first->kind == JOB_TRANSMIT) {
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
