// The seam for relaying schemes. It has two tables, which schemes/table.c fills:
//
//   - a relay scheme for each value of `forward`: what one relay makes of what it hears;
//   - an access scheme for each way in which the senders share the channel.
//
// Code outside schemes/ calls through these tables, and never asks which entry it has.
// docs/architecture.md shows how to add a scheme.
#pragma once
#include "coding/codec/codec.h"
#include "measure/columns.h"
#include "measure/tally.h"
#include "network/topology.h"
#include "radio/signal.h"

#include <jansson.h>
#include <stdio.h>

typedef struct compiler compiler;           // network/compile/compile.h
typedef struct front_end front_end;         // node/front_end.h
typedef struct settings_list settings_list; // network/canonical.h

typedef enum { ANY_LINKS, DIGITAL_ONLY, RADIO_ONLY } link_need;

struct relay_scheme {
    const char *name;        // the value of `forward`
    const char *const *keys; // the relay's further keys that it reads; NULL-ended
    evidence_kind gives;
    link_need links;
    bool on_demand; // it always waits to be asked
    // Reads those keys and sizes the relay's message, once the helped node's code is open. It may
    // change the defaults: the helped node's message, in one part.
    bool (*compile)(compiler *self, topology_node *relay);

    // A relay that decodes. This writes its message into zeroed bits, from the helped node's
    // message and code word. Without it, the relay's message is the helped node's.
    void (*compose)(const topology_node *relay, codec *helped, const uint8_t *helped_message,
                    const uint8_t *word, uint8_t *message);
    // A relay that does not decode has these two. The first makes its signal on one link. The
    // second is for theory: the SNR in dB of what arrives, from those of the two links.
    radio_signal (*pass_on)(const topology_node *relay, const radio_signal *heard,
                            const topology_link *link, uint64_t frame);
    double (*passed_snr_db)(double heard_db, double link_db);

    // Optional: what peers must agree on, beside the name.
    void (*list_settings)(const topology_node *relay, settings_list *out);
    // For `check`: what the relay sends, as phrases that follow "sends". The caller frees it.
    // A newline marks where a line may break.
    char *(*explain)(const topology *network, const topology_node *relay);
};

// A member that is marked optional may be NULL.
struct access_scheme {
    // The source's key that picks it, and its field in `check` and in summaries. NULL for the
    // scheme that needs no key.
    const char *key;
    // Signals add at a receiver. So the front end applies the channels, a stronger link may do
    // harm, and a link's SNR does not tell what its sender could do alone.
    bool signals_add;
    unsigned messages_per_frame; // the most, to one peer
    const front_end *front_end;

    // Optional. The first runs before the codes are built, and sets `access_settings`.
    bool (*compile)(compiler *self);
    bool (*fit_codes)(compiler *self);
    void (*list_settings)(const topology *network, settings_list *out);
    // Optional: whether this frame's outcome is bound up with the next one's.
    bool (*joins_next)(const topology *network, uint64_t frame);

    // A radio link's mean channel, as its decoder sees it.
    channel_state (*mean_channel)(const topology *network, const topology_link *link);
    // As theory_outage.
    double (*outage)(const topology *network, double penalty_db);
    // Optional: its field in `check --json`, and its lines below the table of links.
    json_t *(*describe)(const topology *network);
    void (*explain)(const topology *network, FILE *out);

    // Optional: the column of frames.csv for symbols that carry no new frame.
    const char *overhead_column;
    // Optional: its field in a summary, first without figures; then the figures; then as text.
    json_t *(*outline)(const topology *network);
    void (*summarise)(json_t *field, const json_t *summary, figure_total overhead);
    void (*print_summary)(const json_t *field, FILE *out);
};

// Both are NULL-ended. The first entry serves when the file names none, and has no name or key.
extern const relay_scheme *const relay_schemes[];
extern const access_scheme *const access_schemes[];

// The relay's value of `forward`, also where the file leaves it out.
static inline const char *relay_forward_name(const topology_node *relay) {
    return relay->scheme->name ? relay->scheme->name : bin_form_name(relay->bins[0].form);
}
