#include "coding/construct/evolve.h"

#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "coding/construct/gauss.h"

#include <math.h>

#define FINAL_ENTROPY 1e-6 // per bit: decoding has ended

// So many iterations are needed about 0.1 dB above the threshold, where finite codes work.
enum { FEWEST_ITERATIONS = 110, MANY_ITERATIONS = 155, MOST_ITERATIONS = 190 };
enum { SEARCH_STEPS = 24 };

// The SNR that enters a check by one edge, and the reciprocal one that leaves it.
typedef struct {
    float to_check, from_check;
} message_pair;

// Its rows and edges are those that the receiver has.
struct evolution {
    const base_graph *base;
    const gauss_tables *tables;
    unsigned layer;
    uint32_t rows, edges, unknown_columns;
    uint32_t *row_end;
    uint32_t *base_edge, *column;    // per edge
    message_pair *history;           // per iteration and edge
    float *per_edge;                 // going forward, the SNR to the variable; going back, a delay
    float *per_column, *next_column; // sums of `per_edge`
    float snr;
    // Of the last run.
    unsigned steps;
    double iterations;
    double final_pace; // the entropy that one more iteration would remove, over all columns
};

static bool is_revealed(const evolution *self, uint32_t column) {
    return self->layer && self->base->nodes->columns.nodes[column].layer == self->layer;
}

bool evolution_has_edge(const evolution *self, uint32_t edge) {
    unsigned layer = self->base->nodes->rows.nodes[self->base->row_of[edge]].layer;
    return (layer == 0 || layer == self->layer) &&
           !is_revealed(self, self->base->matrix->edges[edge].column);
}

evolution *evolution_create(const base_graph *base, unsigned layer) {
    const qc_matrix *matrix = base->matrix;
    evolution *self = NEW(evolution);
    *self = (evolution){.base = base,
                        .tables = gauss_tables_get(),
                        .layer = layer,
                        .row_end = NEW_ARRAY(uint32_t, matrix->rows),
                        .base_edge = NEW_ARRAY(uint32_t, matrix->row_start[matrix->rows]),
                        .per_column = NEW_ARRAY(float, matrix->columns),
                        .next_column = NEW_ARRAY(float, matrix->columns)};
    for (uint32_t row = 0; row < matrix->rows; row++) {
        uint32_t first = self->edges;
        for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++)
            if (evolution_has_edge(self, e))
                self->base_edge[self->edges++] = e;
        if (self->edges > first)
            self->row_end[self->rows++] = self->edges;
    }
    for (uint32_t column = 0; column < matrix->columns; column++)
        self->unknown_columns += !is_revealed(self, column);
    self->column = NEW_ARRAY(uint32_t, self->edges);
    self->per_edge = NEW_ARRAY(float, self->edges);
    self->history = NEW_ARRAY(message_pair, (size_t)self->edges * MOST_ITERATIONS);
    return self;
}

void evolution_destroy(evolution *self) {
    free(self->row_end);
    free(self->base_edge);
    free(self->column);
    free(self->history);
    free(self->per_edge);
    free(self->per_column);
    free(self->next_column);
    free(self);
}

static void fill_next_columns(evolution *self, float value) {
    for (uint32_t column = 0; column < self->base->matrix->columns; column++)
        self->next_column[column] = value;
}

static void swap_columns(evolution *self) {
    float *kept = self->per_column;
    self->per_column = self->next_column;
    self->next_column = kept;
}

static void step_forward(evolution *self, message_pair *messages) {
    const gauss_piece *reciprocal = self->tables->reciprocal;
    fill_next_columns(self, self->snr);
    for (uint32_t row = 0, first = 0; row < self->rows; first = self->row_end[row++]) {
        float sum = 0;
        for (uint32_t e = first; e < self->row_end[row]; e++) {
            float snr = gauss_clamp(self->per_column[self->column[e]] - self->per_edge[e]);
            messages[e] = (message_pair){snr, gauss_value(reciprocal, snr)};
            sum += messages[e].from_check;
        }
        for (uint32_t e = first; e < self->row_end[row]; e++) {
            messages[e].from_check = gauss_clamp(sum - messages[e].from_check);
            self->per_edge[e] = gauss_value(reciprocal, messages[e].from_check);
            self->next_column[self->column[e]] += self->per_edge[e];
        }
    }
    swap_columns(self);
}

// Stops counting once the sum is past `enough`.
static double total_entropy(const evolution *self, double enough) {
    double sum = 0;
    for (uint32_t column = 0; column < self->base->matrix->columns && sum <= enough; column++)
        if (!is_revealed(self, column))
            sum += gauss_value(self->tables->entropy, gauss_clamp(self->per_column[column]));
    return sum;
}

double evolution_run(evolution *self) {
    for (uint32_t e = 0; e < self->edges; e++) {
        self->column[e] = self->base->matrix->edges[self->base_edge[e]].column;
        self->per_edge[e] = 0;
    }
    fill_next_columns(self, self->snr);
    swap_columns(self);
    double goal = FINAL_ENTROPY * self->unknown_columns, entropy = INFINITY;
    for (self->steps = 0; entropy > goal; self->steps++) {
        if (self->steps == MOST_ITERATIONS)
            return self->iterations = INFINITY;
        step_forward(self, self->history + (size_t)self->steps * self->edges);
        entropy = total_entropy(self, goal);
    }
    swap_columns(self);
    double fall = exact_log(total_entropy(self, INFINITY) / entropy);
    swap_columns(self);
    self->final_pace = entropy * fall;
    return self->iterations = fall > 0 ? self->steps - exact_log(goal / entropy) / fall : 0;
}

// Steps outward from the last SNR, then bisects. Where a floor sets the SNR, the iterations jump
// past the wanted range, and the search ends on the side that decodes.
static void search_snr(evolution *self, float step) {
    float low = 0, high = 0;
    for (int i = 0; i < SEARCH_STEPS; i++) {
        if (self->iterations >= FEWEST_ITERATIONS && self->iterations <= MANY_ITERATIONS)
            return;
        *(self->iterations > MANY_ITERATIONS ? &low : &high) = self->snr;
        if (high > 0 && high < 1.001F * low)
            break;
        self->snr = low == 0 ? high / (1 + step) : high == 0 ? low * (1 + step) : (low + high) / 2;
        step = fminf(2 * step, 0.5F);
        evolution_run(self);
    }
    self->snr = fmaxf(self->snr, high);
    evolution_run(self);
}

double evolution_tune(evolution *self) {
    bool is_first = self->snr == 0;
    if (is_first) {
        self->snr = 1.05F * gauss_snr_of_entropy((float)self->rows / (float)self->unknown_columns);
        evolution_run(self);
    }
    search_snr(self, is_first ? 0.03F : 0.005F);
    return self->iterations >= 2 * EVOLVE_SAMPLES ? self->iterations : INFINITY;
}

static void describe(const evolution *self, float snr, float delay_per_snr, int way, int sample,
                     edge_profile *profile) {
    profile->entropy[way][sample] = gauss_value(self->tables->entropy, snr);
    profile->delay[way][sample] = delay_per_snr / gauss_slope(self->tables->entropy, snr);
}

// Takes the delays per SNR of the checks' outputs to those of their inputs. A negative `sample`
// records nothing.
static void step_back(evolution *self, const message_pair *messages, int sample,
                      edge_profile *profiles) {
    const gauss_piece *reciprocal = self->tables->reciprocal;
    float *delay = self->per_edge;
    fill_next_columns(self, 0);
    for (uint32_t row = 0, first = 0; row < self->rows; first = self->row_end[row++]) {
        float sum = 0;
        for (uint32_t e = first; e < self->row_end[row]; e++) {
            float of_output = self->per_column[self->column[e]] - delay[e];
            sum += delay[e] = of_output * gauss_slope(reciprocal, messages[e].from_check);
            if (sample >= 0)
                describe(self, gauss_clamp(gauss_value(reciprocal, messages[e].from_check)),
                         of_output, 1, sample, profiles + self->base_edge[e]);
        }
        for (uint32_t e = first; e < self->row_end[row]; e++) {
            delay[e] = (sum - delay[e]) * gauss_slope(reciprocal, messages[e].to_check);
            self->next_column[self->column[e]] += delay[e];
            if (sample >= 0)
                describe(self, messages[e].to_check, delay[e], 0, sample,
                         profiles + self->base_edge[e]);
        }
    }
    swap_columns(self);
}

void evolution_profile(evolution *self, edge_profile *profiles) {
    float scale = (float)(1 / (self->final_pace * EVOLVE_SAMPLES));
    for (uint32_t column = 0; column < self->base->matrix->columns; column++)
        self->per_column[column] =
            scale * gauss_slope(self->tables->entropy, gauss_clamp(self->per_column[column]));
    memset(self->per_edge, 0, self->edges * sizeof *self->per_edge);
    int sample = EVOLVE_SAMPLES - 1;
    for (unsigned step = self->steps; sample >= 0 && step--;) {
        bool sampled = step == (2 * sample + 1) * self->steps / (2 * EVOLVE_SAMPLES);
        step_back(self, self->history + (size_t)step * self->edges, sampled ? sample : -1,
                  profiles);
        sample -= sampled;
    }
}
