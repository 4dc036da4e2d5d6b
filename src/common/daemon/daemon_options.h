// A daemon's command line, which the three roles share.
#pragma once
#include "daemon/address_file.h"
#include "network/from_arguments.h"

#define BUSY_POLL_OPTION \
    { "busy-poll", NULL, "Never sleep: lower latency, but each daemon needs a core of its own" }
#define DAEMON_OPTIONS                                                                           \
    {"config", "TOPOLOGY", "The topology file (required)"},                                      \
        {"node", "NAME", "Which of its nodes this is (required)"},                               \
        {"keys", "DIR", "The folder from 'bilayer keys' (required)"},                            \
        {"listen", "HOST:PORT", "Listen here, and not on the node's own address"},               \
        {"address", "NAME=HOST:PORT", "Override a node's address"},                              \
        {"addresses", "FILE", "Look every address up in this file of NAME=HOST:PORT lines"},     \
        {"join", NULL, "This relay is not in the file: a live change has added it"}, SET_OPTION, \
        FRAMES_OPTION,                                                                           \
        {"threads", "N", "Use at most this many workers (default: one for each core, up to 8)"}, \
        BUSY_POLL_OPTION,                                                                        \
        {"exit-on-edit", NULL, "End the run and exit with 75 when the topology's file changes"}, \
        {"quiet", NULL, "Log only trouble that arises while running"}, {                         \
        "health", NULL, "Start nothing; exit with 0 if the daemon answers and is not refused"    \
    }

typedef struct {
    char name[NAME_SIZE];
    endpoint address;
} named_address;

// What one daemon is to be. A zeroed one is empty.
typedef struct {
    timeline *history;
    const char *name, *keys;
    endpoint listen;
    named_address *addresses;
    size_t address_count;
    const char *address_file; // may be NULL
    char **settings;          // from daemon_options_settings
    unsigned threads;
    bool is_removed; // with --exit-on-edit: a relay that the file no longer has
    bool busy_poll;
} daemon_options;

// Reads the command line and calls `serve`; or, with --health, only probes the running daemon.
bool daemon_options_daemon(const arguments *given, node_role role,
                           bool (*serve)(const daemon_options *plan, const arguments *given,
                                         failure *why),
                           failure *why);
// The address that the command line gives a node, else `otherwise`, which may be NULL. False when
// there is none yet. `book` is a copy of the file of addresses, or NULL to read that.
bool daemon_options_address(const daemon_options *self, const address_book *book, const char *name,
                            const endpoint *otherwise, endpoint *found);
// --set and --frames as NULL-ended "KEY=VALUE" texts.
char **daemon_options_settings(const arguments *given);
void daemon_options_settings_free(char **settings);
