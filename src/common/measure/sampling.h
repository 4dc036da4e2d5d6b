// How a run's frames were drawn. That decides which interval holds for its figures.
#pragma once
#include "measure/record.h"

#define WEIGHT_COLUMN "weight"

// Zeroed, it says that frames are independent until a fault shows, and count alike.
typedef struct {
    // About how many frames in a row tell as much as one independent frame; 0 when they are
    // independent. It may be infinite.
    double memory;
    bool faultless; // nothing depends on a clock, so every cause of outage strikes independently
    unsigned state; // another number for each state of the network

    bool weighted; // frames were drawn in favour of outage, and each counts by its weight
    size_t weight_column;
    double ordinary_share; // of the frames, drawn without favour; no weight is above its inverse
    double least_frames;   // before which a known kind of outage may not have shown
} frame_sampling;

// What the frame counts for: 1, unless it was drawn in favour of outage.
static inline double frame_sampling_weight(const frame_sampling *self, const frame_record *record) {
    bool has_weight = self->weighted && self->weight_column < record->figure_count &&
                      record->figures[self->weight_column] >= 0;
    return has_weight ? record->figures[self->weight_column] : 1;
}
