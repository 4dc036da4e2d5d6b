// How a frame that was sent has ended: its one cause, or its latency.
#pragma once
#include "dest/recorder/frame_reports.h"

// What the recorder knows of the nodes when it closes a frame's reports.
typedef struct {
    bool absent[MAX_NODES];   // it made no promise for this frame
    outage_reason source_gap; // who was away, when the source and the recorder lost each other
} node_absences;

// Fills all of the record but its figures.
void frame_outcome_fill(const frame_reports *heard, const node_absences *known,
                        frame_record *record);
