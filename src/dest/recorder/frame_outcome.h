// How a frame that was sent has ended: its one cause, or its latency.
#pragma once
#include "dest/recorder/frame_reports.h"

// What the recorder knows of the nodes when it closes a frame's dossier.
typedef struct {
    bool absent[MAX_NODES]; // it made no promise for this frame
    verdict source_gap;     // who was away, when the source and the recorder lost each other
} circumstances;

// Fills all of the record but its figures.
void judge_frame(const dossier *heard, const circumstances *known, frame_record *record);
