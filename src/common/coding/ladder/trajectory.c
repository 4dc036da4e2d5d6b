#include "coding/ladder/trajectory.h"

#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "coding/ladder/soft_bit.h"

#include <math.h>

#define FINAL_DOUBT 1e-4 // the mean loss of a bit at which decoding has ended

// The SNR that enters a check by one edge, and the loss that leaves it.
typedef struct {
    float snr_in, loss_out;
} message_pair;

struct trajectory {
    const soft_bit_tables *tables;
    uint32_t columns;
    unsigned most_iterations, iterations;
    message_pair *history; // per iteration and edge
    // Going forward these are SNRs: each check's last message, and each bit's sum. Going back they
    // are the worth of those SNRs.
    float *per_edge, *per_column;
};

trajectory *trajectory_create(uint32_t columns, uint32_t most_edges, unsigned most_iterations) {
    trajectory *self = NEW(trajectory);
    *self = (trajectory){.tables = soft_bit_tables_get(),
                         .columns = columns,
                         .most_iterations = most_iterations,
                         .history = NEW_ARRAY(message_pair, (size_t)most_edges * most_iterations),
                         .per_edge = NEW_ARRAY(float, most_edges),
                         .per_column = NEW_ARRAY(float, columns)};
    return self;
}

void trajectory_destroy(trajectory *self) {
    free(self->history);
    free(self->per_edge);
    free(self->per_column);
    free(self);
}

static void step_forward(trajectory *self, const qc_matrix *checks, message_pair *messages) {
    const soft_bit_tables *tables = self->tables;
    const qc_edge *edges = checks->edges;
    float *reply = self->per_edge, *belief = self->per_column;
    for (uint32_t row = 0; row < checks->rows; row++) {
        uint32_t first = checks->row_start[row], end = checks->row_start[row + 1];
        float sum = 0;
        for (uint32_t e = first; e < end; e++) {
            float snr = gauss_clamp(belief[edges[e].column] - reply[e]);
            messages[e] = (message_pair){snr, gauss_value(tables->loss, snr)};
            sum += messages[e].loss_out;
        }
        for (uint32_t e = first; e < end; e++) {
            messages[e].loss_out = gauss_clamp(sum - messages[e].loss_out);
            float snr = gauss_value(tables->snr, messages[e].loss_out);
            belief[edges[e].column] += snr - reply[e];
            reply[e] = snr;
        }
    }
}

static double total_doubt(const trajectory *self) {
    double sum = 0;
    for (uint32_t column = 0; column < self->columns; column++)
        sum += gauss_value(self->tables->loss, gauss_clamp(self->per_column[column]));
    return sum;
}

double trajectory_run(trajectory *self, const qc_matrix *checks, const float *snrs) {
    size_t edges = checks->row_start[checks->rows];
    memset(self->per_edge, 0, edges * sizeof *self->per_edge);
    memcpy(self->per_column, snrs, self->columns * sizeof *snrs);
    double goal = FINAL_DOUBT * self->columns, before = 0, doubt = 100.0 * self->columns;
    for (self->iterations = 0; doubt > goal; self->iterations++) {
        bool stuck = self->iterations >= MOMENTS && fabs(before - doubt) < 1e-6 * doubt;
        if (stuck || self->iterations == self->most_iterations)
            return INFINITY;
        step_forward(self, checks, self->history + self->iterations * edges);
        before = doubt;
        doubt = total_doubt(self);
    }
    return self->iterations -
           exact_log(goal / (doubt + 1e-30)) / exact_log(before / (doubt + 1e-30));
}

// Too small a worth would end as a subnormal number, which is slow.
static float flush(float worth) {
    return fabsf(worth) < 1e-25F ? 0 : worth;
}

// The chain rule, applied to step_forward from its last check to its first. `moment` is negative
// when nothing is to be described.
static void step_back(trajectory *self, const qc_matrix *checks, const message_pair *messages,
                      int moment, edge_worth *described) {
    const soft_bit_tables *tables = self->tables;
    const qc_edge *edges = checks->edges;
    float *reply = self->per_edge, *belief = self->per_column;
    for (uint32_t row = checks->rows; row--;) {
        uint32_t first = checks->row_start[row], end = checks->row_start[row + 1];
        float sum = 0;
        for (uint32_t e = first; e < end; e++) {
            float worth = reply[e] + belief[edges[e].column], loss = messages[e].loss_out;
            sum += reply[e] = flush(worth * gauss_slope(tables->snr, loss));
            if (moment < 0)
                continue;
            float in = gauss_clamp(gauss_value(tables->loss, messages[e].snr_in));
            loss = fminf(loss, 12);
            described[e].soft_bit[moment] = gauss_value(tables->soft_bit, in);
            described[e].worth[moment] =
                -worth * gauss_slope(tables->snr, loss) / gauss_value(tables->soft_bit, loss);
        }
        for (uint32_t e = first; e < end; e++) {
            float worth = (sum - reply[e]) * gauss_slope(tables->loss, messages[e].snr_in);
            reply[e] = -(belief[edges[e].column] += worth);
        }
    }
}

void trajectory_worth(trajectory *self, const qc_matrix *checks, edge_worth *edges) {
    size_t count = checks->row_start[checks->rows];
    for (uint32_t column = 0; column < self->columns; column++)
        self->per_column[column] =
            -gauss_slope(self->tables->loss, gauss_clamp(self->per_column[column]));
    memset(self->per_edge, 0, count * sizeof *self->per_edge);
    memset(edges, 0, count * sizeof *edges);
    int moment = MOMENTS - 1;
    for (unsigned step = self->iterations; moment >= 0 && step--;) {
        bool described = step <= (2 * moment + 1) * self->iterations / (2 * MOMENTS);
        step_back(self, checks, self->history + step * count, described ? moment : -1, edges);
        moment -= described;
    }
}
