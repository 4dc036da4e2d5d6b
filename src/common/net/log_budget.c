#include "net/log_budget.h"

#include "base/clock.h"
#include "base/log.h"

#define LINE_COST_NS (10 * NS_PER_S)
enum { BURST_LINES = 10 };

void log_budget_warn(log_budget *self, const char *subject, const char *reason) {
    int64_t now = clock_now_ns();
    if (self->paid_until_ns < now)
        self->paid_until_ns = now;
    if (self->paid_until_ns - now > (BURST_LINES - 1) * LINE_COST_NS) {
        self->left_out++;
        return;
    }
    self->paid_until_ns += LINE_COST_NS;
    if (self->left_out)
        log_warning("%s: %s (%lu such lines were left out)", subject, reason, self->left_out);
    else
        log_warning("%s: %s", subject, reason);
    self->left_out = 0;
}
