// Scoring: a finished decode is compared with what was sent. No receiver learns anything from it.
#pragma once
#include "node/job.h"

// Counts the wrong information bits of the job's decode, in `result`, and frees `information`.
void score_decode(job *done, workspace *tools);
