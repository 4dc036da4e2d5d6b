#include "coding/fountain/fountain.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"

#include <math.h>
#include <string.h>

enum {
    PRECODE_DEGREE = 4,      // checks of each information bit
    MAX_DEGREE = 40,         // of a parity; it leaves about 0.5% of the variables in no parity
    ONE_SINGLE_IN = 128,     // parities of degree 1 start the peeling
    BITS_PER_PRECHECK = 100, // so the precode has twice the checks that those variables need
};

// The ideal soliton distribution, P(d) = 1 / (d (d - 1)), with its tail gathered at the limit.
static uint32_t draw_degree(random_stream *random, uint32_t limit) {
    if (random_below(random, ONE_SINGLE_IN) == 0)
        return 1;
    uint64_t degree = 1 + UINT32_MAX / ((random_next(random) >> 32) + 1);
    return degree < 2 ? 2 : degree < limit ? (uint32_t)degree : limit;
}

static void draw_distinct(random_stream *random, uint32_t limit, uint32_t count, uint32_t *drawn) {
    for (uint32_t have = 0; have < count;) {
        drawn[have] = random_below(random, limit);
        uint32_t same = 0;
        while (drawn[same] != drawn[have])
            same++;
        have += same == have;
    }
}

// Lists, for each of the `to_count` values in `items`, the lists that hold it.
static void transpose(const uint32_t *start, const uint32_t *items, uint32_t from_count,
                      uint32_t *to_start, uint32_t *to_items, uint32_t to_count) {
    for (uint32_t e = 0; e < start[from_count]; e++)
        to_start[items[e]]++;
    for (uint32_t i = 0; i < to_count; i++)
        to_start[i + 1] += to_start[i];
    for (uint32_t list = from_count; list-- > 0;)
        for (uint32_t e = start[list]; e < start[list + 1]; e++)
            to_items[--to_start[items[e]]] = list;
}

// Check i also holds variable information_bits + i, which is its parity and its last member.
static void add_precode(fountain *self, random_stream *random) {
    uint32_t edges = PRECODE_DEGREE * self->information_bits + self->precode_rows;
    uint32_t *start = NEW_ARRAY(uint32_t, self->variables + 1),
             *checks = NEW_ARRAY(uint32_t, edges);
    for (uint32_t variable = 0; variable < self->variables; variable++) {
        bool parity = variable >= self->information_bits;
        if (parity)
            checks[start[variable]] = variable - self->information_bits;
        else
            draw_distinct(random, self->precode_rows, PRECODE_DEGREE, checks + start[variable]);
        start[variable + 1] = start[variable] + (parity ? 1 : PRECODE_DEGREE);
    }
    self->row_variables = NEW_ARRAY(uint32_t, edges);
    transpose(start, checks, self->variables, self->row_start, self->row_variables,
              self->precode_rows);
    free(start);
    free(checks);
}

static void add_parities(fountain *self, random_stream *random) {
    uint32_t limit = self->variables / 2 < MAX_DEGREE ? self->variables / 2 : MAX_DEGREE;
    uint32_t *start = self->row_start;
    for (uint32_t row = self->precode_rows; row < self->rows; row++)
        start[row + 1] = start[row] + draw_degree(random, limit);
    random_stream members = {random_at(random->key, UINT64_MAX), 0};
    self->row_variables = memory_resize(self->row_variables, start[self->rows], sizeof *start);
    for (uint32_t row = self->precode_rows; row < self->rows; row++)
        draw_distinct(&members, self->variables, start[row + 1] - start[row],
                      self->row_variables + start[row]);
}

static bool check_sizes(uint32_t information_bits, uint32_t length, uint32_t extra_parity,
                        failure *why) {
    if (length > FOUNTAIN_MAX_LENGTH || extra_parity > FOUNTAIN_MAX_LENGTH)
        return fail_input(why, "a fountain code's length and extra parity are at most %d bits each",
                          FOUNTAIN_MAX_LENGTH);
    if (information_bits < FOUNTAIN_MIN_INFORMATION_BITS)
        return fail_input(why,
                          "a fountain code needs %d information bits for a byte and its CRC, and "
                          "this one has %u: raise its length or its rate",
                          FOUNTAIN_MIN_INFORMATION_BITS, information_bits);
    return true;
}

fountain *fountain_create(uint32_t information_bits, uint32_t length, uint32_t extra_parity,
                          uint64_t seed, failure *why) {
    if (!check_sizes(information_bits, length, extra_parity, why))
        return NULL;
    uint32_t checks = information_bits / BITS_PER_PRECHECK + (uint32_t)sqrt(2.0 * information_bits);
    fountain *self = NEW(fountain);
    *self = (fountain){.information_bits = information_bits,
                       .length = length,
                       .extra_parity = extra_parity,
                       .precode_rows = checks,
                       .rows = checks + length + extra_parity,
                       .variables = information_bits + checks};
    random_stream random = {random_named(seed, "fountain"), 0};
    self->row_start = NEW_ARRAY(uint32_t, self->rows + 1);
    add_precode(self, &random);
    add_parities(self, &random);
    self->variable_start = NEW_ARRAY(uint32_t, self->variables + 1);
    self->variable_rows = NEW_ARRAY(uint32_t, self->row_start[self->rows]);
    transpose(self->row_start, self->row_variables, self->rows, self->variable_start,
              self->variable_rows, self->variables);
    return self;
}

void fountain_destroy(fountain *self) {
    if (!self)
        return;
    free(self->row_start);
    free(self->row_variables);
    free(self->variable_start);
    free(self->variable_rows);
    free(self);
}

// Adds the sums of `count` rows over the word's variables to the bits of `to` from `at` on.
// A running sum over the edges, cut at the rows' ends, has no branch to mispredict.
static void add_sums(const fountain *self, uint32_t first_row, uint32_t count, const uint8_t *word,
                     uint8_t *to, size_t at) {
    const uint32_t *start = self->row_start + first_row;
    const uint32_t *members = self->row_variables + start[0];
    size_t edges = start[count] - start[0];
    uint8_t *running = NEW_ARRAY(uint8_t, edges + 1), sum = 0;
    for (size_t e = 0; e < edges; e++)
        running[e + 1] = sum ^= bits_get(word, self->length + members[e]);
    for (size_t i = 0; i < count; i++) {
        unsigned bit = running[start[i] - start[0]] ^ running[start[i + 1] - start[0]];
        to[(at + i) / 8] ^= (uint8_t)(bit << (at + i) % 8);
    }
    free(running);
}

void fountain_encode(const fountain *self, const uint8_t *information, uint8_t *word) {
    memset(word, 0, bits_bytes(self->length + self->variables));
    bits_copy(word, self->length, information, 0, self->information_bits);
    add_sums(self, 0, self->precode_rows, word, word, self->length + self->information_bits);
    add_sums(self, self->precode_rows, self->length, word, word, 0);
}

void fountain_extra_parities(const fountain *self, const uint8_t *word, uint8_t *parities) {
    memset(parities, 0, bits_bytes(self->extra_parity));
    add_sums(self, self->precode_rows + self->length, self->extra_parity, word, parities, 0);
}
