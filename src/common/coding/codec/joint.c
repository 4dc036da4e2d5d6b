// Each used row of the extension brings a new column for its sums, and a check that ties the two.
// A sum of the second word is a part of a base row, so in that row the new column also takes the
// place of the sum's edges. The code stays the same, but its checks get shorter, and no two of them
// share several bits.
#include "coding/codec/joint.h"

#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/codec/word_llr.h"

#include <string.h>

enum { KEPT_CODES = 4 }; // two relays, each of which may be silent, and one to spare

struct joint_codes {
    const extension *source;
    decoder_algorithm algorithm;
    joint_code *kept[KEPT_CODES]; // the last used first
};

joint_codes *joint_codes_create(const extension *source, decoder_algorithm algorithm) {
    joint_codes *self = NEW(joint_codes);
    *self = (joint_codes){.source = source, .algorithm = algorithm};
    return self;
}

static void joint_destroy(joint_code *self) {
    if (!self)
        return;
    stage_runner_destroy(self->stages);
    qc_matrix_destroy(self->graph.matrix);
    free(self->column);
    free(self);
}

void joint_codes_destroy(joint_codes *self) {
    if (!self)
        return;
    for (size_t i = 0; i < KEPT_CODES; i++)
        joint_destroy(self->kept[i]);
    free(self);
}

// A row is left out when a bin gives its sums for certain. A ladder has checks of its own, and
// leaves room for none.
static uint32_t *choose_columns(const extension *source, const codec_frame *frame) {
    const code_graph *graph = source->source->graph;
    uint32_t *column = NEW_ARRAY(uint32_t, source->rows->rows), word_bits = code_graph_bits(graph);
    for (size_t i = 0; i < frame->further_count && !frame->rungs; i++) {
        size_t count;
        bit_range *ranges = extension_ranges(source, frame->further[i].plan, &count);
        for (const bit_range *range = ranges; range < ranges + count; range++)
            if (range->first >= word_bits)
                column[(range->first - word_bits) / graph->matrix->z] = 1;
        free(ranges);
    }
    for (const known_bin *bin = frame->bins; bin < frame->bins + frame->bin_count; bin++) {
        const graph_layer *layer = &graph->layers[bin->kind.layer];
        if (bin->kind.form == BIN_PARITY)
            memset(column + layer->first - graph->base_rows, 0, layer->count * sizeof *column);
    }
    for (uint32_t row = 0, next = graph->matrix->columns; row < source->rows->rows; row++)
        column[row] = column[row] ? next++ : 0;
    return column;
}

static void add_edge(qc_matrix *matrix, qc_edge edge) {
    matrix->edges[matrix->row_start[matrix->rows]++] = edge;
}

// Further edges may follow.
static void add_row(qc_matrix *to, const qc_matrix *from, uint32_t row) {
    to->rows++;
    to->row_start[to->rows] = to->row_start[to->rows - 1];
    for (uint32_t e = from->row_start[row]; e < from->row_start[row + 1]; e++)
        add_edge(to, from->edges[e]);
}

static void add_extension_rows(qc_matrix *to, const extension *source, const uint32_t *column,
                               uint32_t first, uint32_t end) {
    for (uint32_t row = first; row < end; row++)
        if (column[row]) {
            add_row(to, source->rows, row);
            add_edge(to, (qc_edge){column[row], 0});
        }
}

// In the last row of `matrix`, puts `column` in the place of the edges of one sum.
static void substitute(qc_matrix *matrix, const qc_matrix *sums, uint32_t sum, uint32_t column) {
    uint32_t *end = &matrix->row_start[matrix->rows], kept = end[-1];
    for (uint32_t e = kept; e < *end; e++) {
        bool in_sum = false;
        for (uint32_t part = sums->row_start[sum]; part < sums->row_start[sum + 1]; part++)
            in_sum |= memcmp(&sums->edges[part], &matrix->edges[e], sizeof(qc_edge)) == 0;
        if (!in_sum)
            matrix->edges[kept++] = matrix->edges[e];
    }
    *end = kept;
    add_edge(matrix, (qc_edge){column, 0});
}

static void add_base_rows(qc_matrix *to, const extension *source, const uint32_t *column) {
    const code_graph *graph = source->source->graph;
    // The used sums of each base row, as linked lists of their numbers from 1.
    uint32_t sums = source->rows->rows - source->first_sum;
    uint32_t *first = NEW_ARRAY(uint32_t, graph->base_rows), *next = NEW_ARRAY(uint32_t, sums);
    for (uint32_t sum = sums; sum--;)
        if (column[source->first_sum + sum]) {
            next[sum] = first[source->second.row[sum]];
            first[source->second.row[sum]] = sum + 1;
        }
    for (uint32_t row = 0; row < graph->base_rows; row++) {
        add_row(to, graph->matrix, row);
        for (uint32_t link = first[row]; link; link = next[link - 1])
            substitute(to, source->second.sums, link - 1, column[source->first_sum + link - 1]);
    }
    free(first);
    free(next);
}

// Takes `column` over.
static joint_code *joint_create(const joint_codes *owner, uint32_t *column) {
    const extension *source = owner->source;
    const code_graph *own = source->source->graph;
    const qc_matrix *rows = source->rows;
    uint32_t added = 0;
    for (uint32_t row = 0; row < rows->rows; row++)
        added += column[row] > 0;
    size_t edges = own->matrix->row_start[own->matrix->rows];
    qc_matrix *matrix = qc_matrix_create(rows->z, own->matrix->rows + added, rows->columns + added,
                                         edges + rows->row_start[rows->rows] + added);
    matrix->rows = 0;
    add_extension_rows(matrix, source, column, source->first_sum, rows->rows);
    add_base_rows(matrix, source, column);
    add_extension_rows(matrix, source, column, 0, source->first_sum);
    for (uint32_t row = own->base_rows; row < own->matrix->rows; row++)
        add_row(matrix, own->matrix, row);

    joint_code *self = NEW(joint_code);
    self->column = column;
    self->graph = (code_graph){
        .matrix = matrix, .base_rows = own->base_rows + added, .layer_count = own->layer_count};
    for (unsigned i = 0; i < own->layer_count; i++) {
        self->graph.layers[i] = own->layers[i];
        self->graph.layers[i].first += own->layers[i].kind == LAYER_EXPURGATED ? added : 0;
    }
    self->stages = stage_runner_create(&self->graph, code_graph_bits(own), owner->algorithm);
    return self;
}

const joint_code *joint_codes_find(joint_codes *self, const codec_frame *frame) {
    uint32_t *column = choose_columns(self->source, frame);
    size_t bytes = self->source->rows->rows * sizeof *column, i = 0;
    while (i < KEPT_CODES && self->kept[i] && memcmp(self->kept[i]->column, column, bytes) != 0)
        i++;
    if (i == KEPT_CODES) {
        joint_destroy(self->kept[--i]);
        self->kept[i] = NULL;
    }
    joint_code *found = self->kept[i];
    if (found)
        free(column);
    else
        found = joint_create(self, column);
    for (; i > 0; i--)
        self->kept[i] = self->kept[i - 1];
    return self->kept[0] = found;
}

void joint_codes_add_llr(const joint_codes *self, const joint_code *joint, const codec_frame *frame,
                         int16_t *llr) {
    uint32_t z = joint->graph.matrix->z, word_bits = self->source->source->facts.word_bits;
    memset(llr + word_bits, 0, (code_graph_bits(&joint->graph) - word_bits) * sizeof *llr);
    for (const further_bits *more = frame->further; more < frame->further + frame->further_count;
         more++) {
        size_t count;
        bit_range *ranges = extension_ranges(self->source, more->plan, &count);
        for (size_t i = 0, at = 0; i < count; at += ranges[i++].count) {
            size_t first = ranges[i].first;
            if (first >= word_bits) {
                size_t column = joint->column[(first - word_bits) / z];
                if (!column)
                    continue;
                first = column * z + first % z;
            }
            word_llr_add(llr + first, more->llr + at, ranges[i].count);
        }
        free(ranges);
    }
}
