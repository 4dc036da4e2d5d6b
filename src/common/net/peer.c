#include "net/peer.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "net/lookup.h"

#include <stdio.h>
#include <string.h>

#define ABSENT_AFTER_NS (2 * NS_PER_S)
#define REFUSAL_LASTS_NS (3 * NS_PER_S) // several attempts
#define SETTLED_AFTER_NS NS_PER_S
enum { FIRST_REDIAL_MS = 10, LAST_REDIAL_MS = 200, REFUSED_REDIAL_MS = 500 };

peer *peer_create(void *owner, const char *name) {
    peer *self = NEW(peer);
    self->net = owner;
    snprintf(self->name, sizeof self->name, "%s", name);
    return self;
}

void peer_destroy(peer *self) {
    free(self->problem);
    free(self->logged_refusal);
    free(self);
}

static void replace_text(char **text, const char *with) {
    free(*text);
    *text = with ? string_copy(with) : NULL;
}

void peer_note_problem(peer *self, const char *reason) {
    replace_text(&self->problem, reason);
}

void peer_note_up(peer *self, session *opened) {
    if (self->absence_logged || self->logged_refusal)
        log_info("connected to %s", self->name);
    if (self->dialer)
        dialer_pause(self->dialer);
    self->session = opened;
    self->control = opened->control;
    self->up_since_ns = clock_now_ns();
    self->absent_ns = 0;
    self->absence_logged = false;
    replace_text(&self->problem, NULL);
    replace_text(&self->logged_refusal, NULL);
}

void peer_log_end(peer *self, const session *ended, stream_ending ending, const char *reason) {
    char subject[2 * PEER_NAME_SIZE];
    if (ended->stage == SESSION_UP) {
        if (ending == ENDED_CLEANLY || (ending == ENDED_BROKEN && self->control))
            return;
        snprintf(subject, sizeof subject, "lost %s", self->name);
    } else {
        if (ending == ENDED_REJECTED)
            self->refused_ns = clock_now_ns();
        if (ending != ENDED_REJECTED ||
            (self->logged_refusal && strcmp(self->logged_refusal, reason) == 0))
            return;
        replace_text(&self->logged_refusal, reason);
        snprintf(subject, sizeof subject, "connection with %s at %s refused", self->name,
                 ended->remote_host);
    }
    log_budget_warn(&self->budget, subject, reason);
}

const char *peer_refusal(const peer *self) {
    return clock_now_ns() - self->refused_ns < REFUSAL_LASTS_NS ? self->logged_refusal : NULL;
}

void peer_redial(peer *self, const session *ended, stream_ending ending) {
    if (!self->dialer || self->session)
        return;
    if (ended->stage == SESSION_UP && clock_now_ns() - self->up_since_ns > SETTLED_AFTER_NS)
        self->redial_ms = 0;
    uint64_t delay_ms = ending == ENDED_REJECTED ? REFUSED_REDIAL_MS : self->redial_ms;
    // The jitter parts two peers that dial each other.
    dialer_start(self->dialer, &self->address, delay_ms + uv_hrtime() / 1000 % (delay_ms / 4 + 1));
    self->redial_ms = 2 * self->redial_ms + FIRST_REDIAL_MS;
    if (self->redial_ms > LAST_REDIAL_MS)
        self->redial_ms = LAST_REDIAL_MS;
}

void peer_tick(peer *self, int64_t elapsed_ns) {
    if (!self->dialer || self->session || self->absence_logged || self->logged_refusal)
        return;
    self->absent_ns += elapsed_ns;
    if (self->absent_ns < ABSENT_AFTER_NS)
        return;
    char *address = endpoint_describe(&self->address);
    log_warning("%s is absent at %s (%s); still trying", self->name, address,
                self->problem ? self->problem : "no answer");
    free(address);
    self->absence_logged = true;
}
