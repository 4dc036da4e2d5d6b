// What a net remembers of one peer between connections: when to dial it, and what to log.
#pragma once
#include "net/dialer.h"
#include "net/log_budget.h"
#include "net/session.h"

typedef struct peer peer;
struct peer {
    peer *next;
    void *net;
    char name[PEER_NAME_SIZE];
    session *session; // NULL unless it is up
    bool announced;   // on_up was the last that the user heard of it
    bool control;
    dialer *dialer; // NULL unless we dial it
    endpoint address;
    uint64_t redial_ms;
    int64_t absent_ns, up_since_ns, refused_ns;
    bool absence_logged;
    char *problem;        // the latest reason why it is not up, or NULL
    char *logged_refusal; // the same one is not logged again
    log_budget budget;
};

peer *peer_create(void *owner, const char *name);
void peer_destroy(peer *self);

void peer_note_problem(peer *self, const char *reason);
void peer_note_up(peer *self, session *opened);
// Logs the end of a connection or of a handshake, unless that is no news.
void peer_log_end(peer *self, const session *ended, stream_ending ending, const char *reason);
// Dials again after such an end, at once if the connection had served for a while.
void peer_redial(peer *self, const session *ended, stream_ending ending);
// Why a connection with it was refused, by either side, if that has happened just now; else NULL.
const char *peer_refusal(const peer *self);
// Says once that a dialled peer is absent.
void peer_tick(peer *self, int64_t elapsed_ns);
