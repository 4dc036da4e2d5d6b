// The codec's memory, shared by its sending half (codec.c) and its receiving half (decode.c).
#pragma once
#include "coding/code_parts.h"
#include "coding/codec/joint.h"

// The memory of one frame in a group. Its parts are made when first needed.
typedef struct {
    size_t bits; // the room in each part
    uint8_t *word;
    int16_t *llr;
} frame_slot;

struct codec {
    const code *source;
    decoder_algorithm algorithm;
    uint8_t *information; // scratch
    uint8_t *part;        // scratch for some of a word's bits
    uint8_t *sent;        // what codec_transmitted returns
    stage_runner *stages; // NULL for a fountain code
    // Each is made when first needed.
    fountain_decoder *peeler;
    extension *extended;
    joint_codes *joints;
    frame_slot slots[STAGE_MAX_FRAMES];
};

// Makes `extended` and `joints`.
void codec_prepare_redundancy(codec *self);
