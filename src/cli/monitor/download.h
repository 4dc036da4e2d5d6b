// The results so far, as an archive of a folder that `bilayer report` and `simulate` can read:
// summary.json, topology.yaml and, where the monitor sees the recorder's folder, frames.csv.
#pragma once
#include "cli/live/remote.h"
#include "cli/monitor/tar_stream.h"

#define DOWNLOAD_NAME "bilayer-results"

// `folder` is the recorder's, or NULL. The rows end with the last frame that the summary counts.
tar_stream *download_of_live_run(remote *testbed, const char *folder, failure *why);
tar_stream *download_of_finished_run(const char *folder, failure *why);
