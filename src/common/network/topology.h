// The network: its model here, how a file becomes one in compile/, how it changes during a run in
// timeline/, and what ideal codes would make of it in theory/.
//
// A topology is a checked network, with each node's plan. Immutable and counted, so threads share
// it. Nodes are in an order in which every link points forward; ties go by name, so that the order
// of a file's lines changes nothing. Node 0 is the source.
#pragma once
#include "base/document/document.h"
#include "coding/code.h"
#include "coding/decode/decoder.h"
#include "coding/ladder/ladder.h"
#include "coding/redundancy.h"
#include "radio/channel/channel.h"

enum { MAX_NODES = 64, NO_NODE = -1, HOST_SIZE = 256 };

typedef struct relay_scheme relay_scheme;   // network/scheme.h
typedef struct access_scheme access_scheme; // likewise

typedef enum { ROLE_SOURCE, ROLE_RELAY, ROLE_DEST } node_role;

typedef struct {
    char host[HOST_SIZE]; // a name, or an IPv4 or IPv6 address without brackets
    uint16_t port;        // 0 when not set
} endpoint;

typedef struct {
    int from, to;
    bool digital;
    bool down;             // `down: true`: it carries nothing
    radio_model radio;     // with a trace, `snr_db` is the trace's mean
    bool from_distance;    // its SNR and shadowing come from `propagation`
    uint64_t trace_digest; // 0 without a trace
    double delay_ms, jitter_ms, loss;
    double rate_mbps;      // 0 for unlimited
    uint64_t key;          // of its randomness: from the seed and the two names
    const document *place; // in the topology's tree
} topology_link;

// What a relay's signal is to a receiver of the helped node's message.
typedef enum {
    GIVES_BINS,    // hard evidence, of use only beside samples
    GIVES_MESSAGE, // the message itself
    GIVES_RUNGS,   // a ladder of nested bins, which ends in the message
    GIVES_SAMPLES, // soft evidence
} evidence_kind;

// One message that a node recovers: from `link`, with the evidence that its `helpers` hold.
typedef struct {
    int sender;
    const topology_link *link; // NULL when the message comes only through relays
    const int *helpers;        // indices of earlier steps, whose senders help this one's
    size_t helper_count;
    bool decodes;          // it may run the decoder; else it takes bits or samples as they come
    bool has_other_source; // a helper gives more than bins, so it may work without `link`
} plan_step;

typedef struct {
    char name[NAME_SIZE]; // letters, digits, '-' and '_', starting with a letter or digit
    node_role role;
    endpoint address; // without `address`, a loopback port that follows from the name
    bool has_address;
    bool down;             // `down: true`: a relay that hears and sends nothing
    const char *code_name; // NULL, with `code`, when the node has none
    const code *code;
    modulation modulation; // of a sender; its radio links have a copy
    bool has_position;
    double position[2];    // x and y, in metres
    uint32_t message_bits; // a source's payload, or a relay's parts end to end
    uint32_t sent_bits;    // code bits in its signal, when that is samples
    int modulator; // whose symbols those samples carry: its own, unless it passes samples on
    // Relays.
    int helps;
    evidence_kind gives;
    int input;               // the node whose samples it passes on; NO_NODE for one that decodes
    uint32_t forwarded_bits; // what it sends for a frame: bits, or code bits by radio
    unsigned cell_bits;      // of each sample, when it quantizes them
    redundancy_plan further; // the code bits that it sends in place of the word; zeroed for none
    const ladder *ladder;
    size_t part_count;          // of its message: the bins, or the rungs and the whole, or just one
    const relay_scheme *scheme; // from `forward`
    bin_kind bins[MAX_LAYERS];  // from `layer` or `layers`, and `forward`
    uint32_t bin_bits[MAX_LAYERS];
    size_t bin_count;
    bool on_demand; // sends each part only when asked; all its links are digital
    // The plan of a relay or destination. The last step is its goal: the message of the node that
    // it helps, or the source's. A link into the node that helps no step is in no step.
    const plan_step *steps;
    size_t step_count;
    uint64_t sources; // a bit for each sender whose signal may give it the goal without any other
    const document *place; // in the topology's tree
} topology_node;

typedef enum { TRAFFIC_RANDOM, TRAFFIC_FILE, TRAFFIC_UDP, TRAFFIC_TUN } traffic_kind;

typedef struct {
    traffic_kind kind;
    uint64_t frames;                   // 0 for endless, or for as many as the file needs
    double frames_per_second;          // 0 for as fast as it goes
    double deadline_ms;                // 0 for none
    double queue_ms;                   // how overdue a paced frame may get before it is dropped
    double timeout_ms;                 // the silence after which a peer counts as gone
    double start_timeout_ms;           // how long the source waits for absent relays
    uint32_t window;                   // frames in flight; 0 for the default
    const char *input, *output;        // absolute paths
    endpoint udp_in, udp_out;          // `udp: {listen: ..., send_to: ...}`
    const char *tun_source, *tun_dest; // `tun: {source: ..., dest: ...}`: interface names
    double flush_ms;                   // the longest that a part-filled frame waits
    double max_csv_mb;                 // what the rows may take on disk; 0 for no limit
} traffic_settings;

typedef struct {
    double symbol_rate; // 0 when frames take no air time
    bool full_duplex;
} air_settings;

typedef struct {
    uint64_t seed;
    const topology_node *nodes;
    int node_count;
    const topology_link *links; // ordered by sender, then receiver
    size_t link_count;
    int recorder; // the destination that keeps the results: `dst`, else the first by name
    const access_scheme *access;
    void *access_settings; // the scheme's own; one block, released with free()
    air_settings air;
    traffic_settings traffic;
    decoder_algorithm algorithm;
    unsigned iterations;
    const document *tree; // what it was compiled from, without `events`
    char **warnings;      // legal but doubtful settings, each with its file and line
    size_t warning_count;
} topology;

const topology *topology_retain(const topology *self);
void topology_release(const topology *self);
int topology_find_node(const topology *self, const char *name);                     // or NO_NODE
const topology_link *topology_find_link(const topology *self, int from, int to);    // or NULL
const plan_step *topology_step_of(const topology *self, const topology_link *link); // or NULL
// In metres; NaN unless both ends have a position.
double topology_distance_m(const topology *self, const topology_link *link);
// Where a part starts in its relay's message; for `part_count`, where the message ends.
size_t topology_part_offset(const topology_node *relay, size_t part);
bool topology_carries_samples(const topology *self, const topology_link *link);
// Whether a frame's timing or outcome can depend on other frames.
bool topology_couples_frames(const topology *self);
const char *topology_role_name(node_role role);
bool endpoint_parse(const char *text, endpoint *parsed, failure *why);

// All that peers must agree on, as sorted "key=value" lines: codes by fingerprint and traces by
// digest, with no paths and no addresses. The caller frees it.
char *topology_canonical(const topology *self);
// Names the first difference of two such texts, one of which may be hostile. The caller frees it.
char *topology_difference(const char *ours, const char *theirs);
