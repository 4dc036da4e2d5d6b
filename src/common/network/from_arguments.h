// A topology as a command line gives it.
#pragma once
#include "base/options.h"
#include "network/timeline/timeline.h"

#define SET_OPTION \
    { "set", "KEY=VALUE", "Override a topology key, such as nodes.src.to.dst.snr_db=2" }
#define FRAMES_OPTION \
    { "frames", "N", "Send this many frames, whatever the topology says" }
#define OUT_OPTION \
    { "out", "DIR", "Write summary.json, frames.csv and topology.yaml into this folder" }

// Loads the file with every --set, then --frames, and unless --quiet logs its warnings.
timeline *timeline_from_arguments(const char *path, const arguments *given, failure *why);
