#include "coding/codec/extension.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/standards/nr.h"

#include <string.h>

static void append_rows(qc_matrix *to, const qc_matrix *from, uint32_t first) {
    for (uint32_t row = first; row < from->rows; row++) {
        uint32_t at = to->row_start[to->rows], degree = qc_matrix_degree(from, row);
        memcpy(to->edges + at, from->edges + from->row_start[row], degree * sizeof(qc_edge));
        to->row_start[++to->rows] = at + degree;
    }
}

extension *extension_create(const code *source) {
    const code_graph *graph = source->graph;
    const qc_matrix *matrix = graph->matrix;
    extension *self = NEW(extension);
    self->source = source;
    if (graph->standard == STANDARD_NR) {
        self->rows = nr_later_rows(&graph->nr);
        self->first_sum = self->rows->rows;
        return self;
    }
    self->second = second_word_create(graph);
    self->first_sum = matrix->rows - graph->base_rows;
    self->rows = qc_matrix_create(matrix->z, self->first_sum + self->second.sums->rows,
                                  matrix->columns, matrix->row_start[matrix->rows]);
    self->rows->rows = 0;
    append_rows(self->rows, matrix, graph->base_rows);
    append_rows(self->rows, self->second.sums, 0);
    return self;
}

void extension_destroy(extension *self) {
    if (!self)
        return;
    qc_matrix_destroy(self->rows);
    second_word_release(&self->second);
    free(self);
}

typedef struct {
    bit_range *ranges;
    size_t count, capacity;
} range_list;

// Cuts `range` at the ends of blocks. Where `stand_in` is set, it has a number for each block
// column: the block of the extended word that replaces it, or 0.
static void add_range(const extension *self, bit_range range, const uint32_t *stand_in,
                      range_list *list) {
    uint32_t z = self->rows->z, word_bits = self->source->facts.word_bits;
    for (uint32_t at = range.first, end = at + range.count; at < end;) {
        uint32_t rest = z - at % z, count = rest < end - at ? rest : end - at;
        bit_range next = {stand_in && stand_in[at / z] ? stand_in[at / z] * z : at, count};
        list->ranges = memory_grow(list->ranges, list->count, &list->capacity, sizeof next);
        bit_range *last = &list->ranges[list->count ? list->count - 1 : 0];
        if (list->count && next.first < word_bits && last->first + last->count == next.first)
            last->count += count;
        else
            list->ranges[list->count++] = next;
        at += count;
    }
}

static void add_second_word(const extension *self, range_list *list) {
    uint32_t columns = self->rows->columns, *stand_in = NEW_ARRAY(uint32_t, columns);
    for (uint32_t i = 0; i < self->second.sums->rows; i++)
        stand_in[self->second.column[i]] = columns + self->first_sum + i;
    for (size_t i = 0; i < self->source->sent_count; i++)
        add_range(self, self->source->sent[i], stand_in, list);
    free(stand_in);
}

bit_range *extension_ranges(const extension *self, redundancy_plan plan, size_t *count) {
    const code_graph *graph = self->source->graph;
    range_list list = {0};
    if (plan.kind == REDUNDANCY_SECOND_WORD) {
        add_second_word(self, &list);
    } else if (plan.kind == REDUNDANCY_LAYER) {
        uint32_t block = self->rows->columns + graph->layers[plan.first].first - graph->base_rows;
        add_range(self, (bit_range){block * self->rows->z, plan.bits}, NULL, &list);
    } else {
        bit_range *selected = nr_select(&graph->nr, plan.first, plan.bits, count);
        for (size_t i = 0; i < *count; i++)
            add_range(self, selected[i], NULL, &list);
        free(selected);
    }
    *count = list.count;
    return list.ranges;
}

void extension_encode(const extension *self, const uint8_t *word, redundancy_plan plan,
                      uint8_t *bits) {
    uint32_t z = self->rows->z, word_bits = self->source->facts.word_bits;
    size_t count;
    bit_range *ranges = extension_ranges(self, plan, &count);
    uint8_t *block = bits_create(z);
    bits[bits_bytes(plan.bits) - 1] = 0;
    for (size_t i = 0, at = 0; i < count; at += ranges[i++].count) {
        uint32_t first = ranges[i].first;
        if (first < word_bits) {
            bits_copy(bits, at, word, first, ranges[i].count);
        } else {
            qc_matrix_syndrome(self->rows, (first - word_bits) / z, 1, word, block);
            bits_copy(bits, at, block, first % z, ranges[i].count);
        }
    }
    free(block);
    free(ranges);
}
