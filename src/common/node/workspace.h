// One thread's codecs and scratch memory, made when first needed.
#pragma once
#include "coding/codec/codec.h"

typedef struct workspace workspace;

workspace *workspace_create(void);
void workspace_destroy(workspace *self);
codec *workspace_codec(workspace *self, const code *source, decoder_algorithm algorithm);
// Room for `count` LLRs, until the next call.
int16_t *workspace_llr(workspace *self, size_t count);
// Runs codec_decode and counts the time.
void workspace_decode(workspace *self, codec *coder, codec_frame *frames, size_t count);
int64_t workspace_decode_ns(const workspace *self); // CPU time
