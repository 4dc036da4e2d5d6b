// Peeling with inactivation. Peeling orders the variables so that each follows from one row and
// from earlier ones. Where it sticks, a variable is set aside as an unknown; the rows that peeling
// did not use then give those unknowns by Gaussian elimination.
#include "base/bits.h"
#include "base/memory.h"
#include "coding/fountain/fountain.h"

#include <string.h>

enum {
    MAX_INACTIVE = 4095, // these two bound the elimination's time and memory
    MAX_SPARE_ROWS = 4 * MAX_INACTIVE,
    ERASED = 1 << 30, // added to a row's count, so that it never falls to 1 or 2
};

typedef struct {
    uint32_t count, sum; // of its open variables; with one left, the XOR `sum` names it
} row_state;

typedef struct {
    uint32_t row, variable;
} peel_step;

typedef struct {
    uint32_t *items;
    size_t count;
} index_list;

struct fountain_decoder {
    const fountain *code;
    row_state *fresh, *rows;
    uint8_t *heard;  // each row's value
    bool *used;      // rows that gave a variable
    bool *closed;    // variables peeled or inactive
    uint64_t *value; // of each variable, in 64 linear systems at once
    index_list singles, pairs, inactive, spare;
    peel_step *steps;
    size_t step_count;
};

fountain_decoder *fountain_decoder_create(const fountain *source) {
    fountain_decoder *self = NEW(fountain_decoder);
    *self = (fountain_decoder){.code = source,
                               .fresh = NEW_ARRAY(row_state, source->rows),
                               .rows = NEW_ARRAY(row_state, source->rows),
                               .heard = NEW_ARRAY(uint8_t, source->rows),
                               .used = NEW_ARRAY(bool, source->rows),
                               .closed = NEW_ARRAY(bool, source->variables),
                               .value = NEW_ARRAY(uint64_t, source->variables),
                               .singles.items = NEW_ARRAY(uint32_t, source->rows + 1),
                               .pairs.items = NEW_ARRAY(uint32_t, source->rows + 1),
                               .inactive.items = NEW_ARRAY(uint32_t, MAX_INACTIVE),
                               .spare.items = NEW_ARRAY(uint32_t, MAX_SPARE_ROWS),
                               .steps = NEW_ARRAY(peel_step, source->variables)};
    for (uint32_t row = 0; row < source->rows; row++)
        for (uint32_t e = source->row_start[row]; e < source->row_start[row + 1]; e++) {
            self->fresh[row].count++;
            self->fresh[row].sum ^= source->row_variables[e];
        }
    return self;
}

void fountain_decoder_destroy(fountain_decoder *self) {
    if (!self)
        return;
    void *blocks[] = {self->fresh,         self->rows,        self->heard,
                      self->used,          self->closed,      self->value,
                      self->singles.items, self->pairs.items, self->inactive.items,
                      self->spare.items,   self->steps,       self};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        free(blocks[i]);
}

// With no branch, as the condition is a coin toss.
static void push_if(index_list *list, uint32_t item, bool wanted) {
    list->items[list->count] = item;
    list->count += wanted;
}

static void set_row(fountain_decoder *self, uint32_t row, bool known, bool value) {
    row_state state = self->fresh[row];
    state.count += known ? 0 : ERASED;
    self->rows[row] = state;
    self->heard[row] = value;
    push_if(&self->singles, row, state.count == 1);
    push_if(&self->pairs, row, state.count == 2);
}

// Returns how many rows are known.
static uint32_t load_rows(fountain_decoder *self, const int16_t *llr, const uint8_t *extra) {
    const fountain *code = self->code;
    self->singles.count = self->pairs.count = self->inactive.count = self->step_count = 0;
    memset(self->used, 0, code->rows);
    memset(self->closed, 0, code->variables);
    uint32_t row = 0, known = code->precode_rows + (extra ? code->extra_parity : 0);
    while (row < code->precode_rows)
        set_row(self, row++, true, false);
    for (uint32_t i = 0; i < code->length; i++) {
        set_row(self, row++, llr[i] != 0, llr[i] < 0);
        known += llr[i] != 0;
    }
    for (uint32_t i = 0; i < code->extra_parity; i++)
        set_row(self, row++, extra, extra && bits_get(extra, i));
    return known;
}

static void close_variable(fountain_decoder *self, uint32_t variable) {
    const fountain *code = self->code;
    index_list singles = self->singles, pairs = self->pairs;
    const uint32_t *end = code->variable_rows + code->variable_start[variable + 1];
    for (const uint32_t *row = code->variable_rows + code->variable_start[variable]; row < end;
         row++) {
        self->rows[*row].sum ^= variable;
        uint32_t left = --self->rows[*row].count;
        push_if(&singles, *row, left == 1);
        push_if(&pairs, *row, left == 2);
    }
    self->singles = singles;
    self->pairs = pairs;
    self->closed[variable] = true;
}

// One of a row's last two variables sets the peeling going again. `scan` serves when no row has
// two.
static uint32_t choose_inactive(fountain_decoder *self, uint32_t *scan) {
    const fountain *code = self->code;
    while (self->pairs.count) {
        uint32_t row = self->pairs.items[--self->pairs.count];
        if (self->rows[row].count != 2)
            continue;
        const uint32_t *node_session = code->row_variables + code->row_start[row];
        while (self->closed[*node_session])
            node_session++;
        return *node_session;
    }
    while (self->closed[*scan])
        ++*scan;
    return *scan;
}

static bool peel(fountain_decoder *self) {
    uint32_t scan = 0;
    size_t next = 0;
    while (self->step_count + self->inactive.count < self->code->variables) {
        if (next < self->singles.count) {
            uint32_t row = self->singles.items[next++];
            if (self->rows[row].count != 1)
                continue;
            self->used[row] = true;
            self->steps[self->step_count++] = (peel_step){row, self->rows[row].sum};
            close_variable(self, self->rows[row].sum);
        } else if (self->inactive.count < MAX_INACTIVE) {
            uint32_t variable = choose_inactive(self, &scan);
            self->inactive.items[self->inactive.count++] = variable;
            close_variable(self, variable);
        } else {
            return false;
        }
    }
    return true;
}

// `constant` marks the systems in which the heard values count.
static uint64_t row_sum(const fountain_decoder *self, uint32_t row, uint64_t constant) {
    const fountain *code = self->code;
    uint64_t sum = self->heard[row] ? constant : 0;
    for (uint32_t e = code->row_start[row]; e < code->row_start[row + 1]; e++)
        sum ^= self->value[code->row_variables[e]];
    return sum;
}

// Works out the peeled variables, which are zero so far, from the inactive ones.
static void substitute(fountain_decoder *self, uint64_t constant) {
    for (const peel_step *step = self->steps; step < self->steps + self->step_count; step++)
        self->value[step->variable] = row_sum(self, step->row, constant);
}

// Each spare row as an equation of `width` words: bit i is inactive variable i, and the bit after
// the last of them is the right-hand side. The caller frees the equations.
static uint64_t *write_equations(fountain_decoder *self, size_t width) {
    self->spare.count = 0;
    for (uint32_t row = 0; row < self->code->rows && self->spare.count < MAX_SPARE_ROWS; row++)
        push_if(&self->spare, row, !self->used[row] && self->rows[row].count == 0);
    size_t unknowns = self->inactive.count;
    uint64_t *equations = NEW_ARRAY(uint64_t, self->spare.count * width);
    for (size_t word = 0; word < width; word++) {
        memset(self->value, 0, self->code->variables * sizeof *self->value);
        for (size_t i = 64 * word; i < unknowns && i < 64 * (word + 1); i++)
            self->value[self->inactive.items[i]] = UINT64_C(1) << i % 64;
        uint64_t constant = word == unknowns / 64 ? UINT64_C(1) << unknowns % 64 : 0;
        substitute(self, constant);
        for (size_t i = 0; i < self->spare.count; i++)
            equations[i * width + word] = row_sum(self, self->spare.items[i], constant);
    }
    return equations;
}

// Returns the first unknown left in the equation once the pivots are taken out, or `unknowns`.
static size_t reduce(uint64_t *equation, uint64_t *const *pivots, size_t unknowns, size_t width) {
    for (size_t word = 0; word < width; word++)
        while (equation[word]) {
            size_t first = 64 * word + (size_t)__builtin_ctzll(equation[word]);
            if (first == unknowns || !pivots[first])
                return first;
            for (size_t j = word; j < width; j++)
                equation[j] ^= pivots[first][j];
        }
    return unknowns;
}

// Fills in the zeroed `solution`, laid out like an equation.
static bool solve_inactive(fountain_decoder *self, size_t width, uint64_t *solution) {
    size_t unknowns = self->inactive.count, rank = 0;
    uint64_t *equations = write_equations(self, width), **pivots = NEW_ARRAY(uint64_t *, unknowns);
    for (size_t i = 0; i < self->spare.count && rank < unknowns; i++) {
        size_t first = reduce(equations + i * width, pivots, unknowns, width);
        if (first < unknowns) {
            pivots[first] = equations + i * width;
            rank++;
        }
    }
    solution[unknowns / 64] = UINT64_C(1) << unknowns % 64;
    for (size_t i = unknowns; rank == unknowns && i-- > 0;) {
        uint64_t sum = 0;
        for (size_t j = i / 64; j < width; j++)
            sum ^= pivots[i][j] & solution[j];
        solution[i / 64] |= (uint64_t)__builtin_parityll(sum) << i % 64;
    }
    free(pivots);
    free(equations);
    return rank == unknowns;
}

static void write_information(fountain_decoder *self, const uint64_t *solution,
                              uint8_t *information) {
    memset(self->value, 0, self->code->variables * sizeof *self->value);
    for (size_t i = 0; i < self->inactive.count; i++)
        self->value[self->inactive.items[i]] = solution[i / 64] >> i % 64 & 1;
    substitute(self, 1);
    for (uint32_t i = 0; i < self->code->information_bits; i++)
        information[i / 8] |= (uint8_t)(self->value[i] << i % 8);
}

fountain_result fountain_decode(fountain_decoder *self, const int16_t *llr, const uint8_t *extra,
                                uint8_t *information) {
    const fountain *code = self->code;
    memset(information, 0, bits_bytes(code->information_bits));
    if (load_rows(self, llr, extra) < code->variables)
        return (fountain_result){0};
    fountain_result result = {.solved = peel(self), .passes = 1};
    result.inactivated = (uint32_t)self->inactive.count;
    uint64_t solution[MAX_INACTIVE / 64 + 1] = {0};
    if (result.solved && result.inactivated) {
        unsigned width = result.inactivated / 64 + 1;
        result.solved = solve_inactive(self, width, solution);
        result.passes += width;
    }
    if (result.solved) {
        write_information(self, solution, information);
        result.passes++;
    }
    result.edge_updates = (uint64_t)result.passes * code->row_start[code->rows];
    return result;
}
