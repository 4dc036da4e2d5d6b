// A run's totals as of some frame, in the hidden file .totals. With it, a restart reads only the
// rows after that frame, and older rows may be removed.
//
// The file is a text line with its version, a digest of the rest, the frame of the last row that
// was written before it, and the totals. It counts only if that row is still there. A file that is
// damaged or of another version is passed over, and the totals come from the rows alone.
#pragma once
#include "dest/recorder/run_totals.h"

#define CHECKPOINT_FILE ".totals"

// The file's contents, for the caller to free.
void *checkpoint_make(run_totals *totals, uint64_t last_row, size_t *size);
// Adds all that the folder has recorded to totals that were just reset.
bool checkpoint_load(run_totals *totals, const char *folder, failure *why);
