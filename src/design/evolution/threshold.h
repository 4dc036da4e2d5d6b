// Decoding thresholds on the binary-input Gaussian channel, and how commands report them.
#pragma once
#include "coding/ensemble/ensemble.h"

#include <jansson.h>

// An ensemble decodes where the message error falls to this within so many iterations.
#define THRESHOLD_ERROR 1e-7
enum { THRESHOLD_ITERATIONS = 3000 };

typedef struct {
    double rate, limit_db;
    double threshold_db; // to 0.001 dB, rounded up
    double stability_db; // -infinity when decoding is stable at any SNR
    double iterations;   // of the flooding decoder, 0.5 dB above the threshold
} threshold;

threshold threshold_of(const ensemble *source, unsigned layer_mask);

typedef struct {
    threshold base, alone[MAX_LAYERS];
    threshold together; // with every layer, where there are several and they leave a positive rate
    bool has_together;
} threshold_report;

threshold_report threshold_report_of(const ensemble *source);
json_t *threshold_report_json(const ensemble *source, const threshold_report *report);
void threshold_report_print(const ensemble *source, const threshold_report *report);
