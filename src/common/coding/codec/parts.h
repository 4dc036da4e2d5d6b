// The codec's memory, shared by its sending half (codec.c) and its receiving half (codec_decode.c).
#pragma once
#include "coding/code_parts.h"
#include "coding/codec/stage.h"

struct codec {
    const code *source;
    uint8_t *information; // scratch
    uint8_t *part;        // scratch for some of a word's bits
    uint8_t *sent;        // what codec_transmitted returns
    bit_run *runs;        // of the whole word
    size_t run_count;
    stage_runner *stages;             // NULL for a fountain code
    fountain_decoder *peeler;         // made when first needed
    uint8_t *words[STAGE_MAX_FRAMES]; // likewise
};
