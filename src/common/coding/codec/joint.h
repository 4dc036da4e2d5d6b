// The longer code that a word forms with some redundancy. Its word begins with the code's own, and
// it has the same layers, so that bins work with it as they do without.
#pragma once
#include "coding/codec/extension.h"
#include "coding/codec/stage.h"

typedef struct {
    code_graph graph; // shares the layers' syndrome codes with the code's own graph
    stage_runner *stages;
    uint32_t *column; // for each row of the extension: the column of its sums, or 0 when unused
} joint_code;

// Keeps the joint codes last used.
typedef struct joint_codes joint_codes;

joint_codes *joint_codes_create(const extension *source, decoder_algorithm algorithm);
void joint_codes_destroy(joint_codes *self);
// The code for this frame's redundancy and bins. It lasts until the next call.
const joint_code *joint_codes_find(joint_codes *self, const codec_frame *frame);
// `llr` has room for the joint code's word, and holds the LLRs of the code's own word. This adds
// the frame's further bits.
void joint_codes_add_llr(const joint_codes *self, const joint_code *joint, const codec_frame *frame,
                         int16_t *llr);
