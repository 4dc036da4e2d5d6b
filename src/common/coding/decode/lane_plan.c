// Costs are those of one iteration, in updates of one vector of edges. The constants were measured
// on the codes of docs/performance.md.
#include "coding/decode/lane_plan.h"

#include "coding/decode/independent.h"
#include "coding/decode/schedule.h"

static const double MOVE_COST = 0.1;   // of one belief, from lane to lane
static const double LEVEL_COST = 6;    // for calling the kernel, and waiting for the moves
static const double FULL_ENOUGH = 0.8; // a wider batch fills more lanes, but takes more cache
// A batch moves each bit in and out on its own, which so much gain in an iteration pays for.
static const double LEAST_BATCH_GAIN = 1.3;

static size_t vectors_for(size_t checks, const layered_kernel *kernel) {
    return (checks + kernel->lanes - 1) / kernel->lanes;
}

static double lanes_in_use(size_t checks, const layered_kernel *kernel) {
    return (double)checks / (double)(vectors_for(checks, kernel) * kernel->lanes);
}

static uint32_t choose_batch_width(const qc_matrix *matrix, const layered_kernel *kernel) {
    size_t z = matrix->z, lanes = kernel->lanes;
    // A frame in each lane needs no rotation, so it is the fastest while the cache holds it well.
    size_t bytes =
        (matrix->row_start[matrix->rows] + matrix->columns) * z * lanes * kernel->lane_bytes;
    if (z == 1 || (z < lanes && bytes <= CACHE_BYTES / 2))
        return kernel->lanes;
    uint32_t width = 1;
    while (z * width < lanes || lanes_in_use(z * width, kernel) < FULL_ENOUGH)
        width *= 2;
    double gain = lanes_in_use(z * width, kernel) / lanes_in_use(z, kernel);
    return gain >= LEAST_BATCH_GAIN ? width : 1;
}

lane_plan lane_plan_choose(const qc_matrix *matrix, const layered_kernel *kernel) {
    size_t z = matrix->z, levels = independent_level_count(matrix);
    double edges = matrix->row_start[matrix->rows];
    double lone_cost = edges * (double)vectors_for(z, kernel);
    lane_plan plan = {.lone_checks = z, .batch_width = choose_batch_width(matrix, kernel)};
    if (levels) {
        size_t checks = matrix->rows * z / levels;
        double level_cost = LEVEL_COST + edges / matrix->rows * (double)vectors_for(checks, kernel);
        double cost = (double)levels * level_cost + MOVE_COST * edges * (double)z;
        if (cost < lone_cost) {
            plan.by_levels = true;
            plan.lone_checks = checks;
            lone_cost = cost;
        }
    }
    double batch_cost = edges * (double)vectors_for(z * plan.batch_width, kernel);
    size_t break_even = (size_t)(batch_cost / (lone_cost + 1)) + 1;
    plan.smallest_batch = break_even > 2 ? break_even : 2;
    return plan;
}
