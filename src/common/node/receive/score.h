#pragma once
#include "node/job.h"

// Counts the wrong information bits of a finished decode of `sender`'s message. Real traffic
// cannot be made again, so there only a decode that passed its CRC has a count.
decode_result score_decode(const topology *network, int sender, uint64_t frame,
                           const codec_frame *done, workspace *tools);
