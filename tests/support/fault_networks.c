#include "support/fault_networks.h"

#include "base/memory.h"
#include "support/networks.h"

// Strong links and a short code make frames cheap. The destination still needs its relay.
#define QUICK                                                                                 \
    "codes.main={ensemble: short, length: 1000}", "nodes.r1.layer=null",                      \
        "nodes.src.to.r1.snr_db=20", "nodes.src.to.dst={erasure: 0.35}", "traffic.frames=40", \
        "traffic.timeout_ms=100", "traffic.start_timeout_ms=200"
#define PACED "traffic.frames_per_second=30"

const fault_network fault_networks[] = {
    {"paced", SETTINGS(QUICK, PACED), false},
    {"unpaced", SETTINGS(QUICK, "traffic.window=2", "nodes.r1.to.dst.delay_ms=30"), false},
    {"live changes", SETTINGS(QUICK, PACED), true},
    {"help on demand",
     SETTINGS(QUICK, PACED, "nodes.r1.on_demand=true", "nodes.r1.to.dst.delay_ms=5"), false},
    {"two relays and two destinations",
     SETTINGS(
         QUICK, PACED, "nodes.far={role: dest}", "nodes.src.to.far={snr_db: 20}",
         "nodes.r2={role: relay, helps: src, to: {dst: {digital: true}, far: {digital: true}}}",
         "nodes.src.to.r2={erasure: 0.35}", "nodes.r1.to={r2: {digital: true}}"),
     false},
    {"a line of whole messages",
     SETTINGS(QUICK, PACED, "nodes.src.to.dst=null", "nodes.r1.forward=message",
              "nodes.r1.to={r2: {snr_db: 20}}",
              "nodes.r2={role: relay, helps: r1, forward: message, to: {dst: {digital: true}}}"),
     false},
    {"samples on shared air",
     SETTINGS(QUICK, PACED, "air.symbol_rate=1e6", "nodes.r1.forward=repeat",
              "nodes.r1.to.dst={snr_db: 20}", "nodes.src.to.r2={snr_db: 20}",
              "nodes.r2={role: relay, helps: src, forward: amplify, to: {dst: {snr_db: 20}}}"),
     false},
    {"two rateless relays",
     SETTINGS(QUICK, PACED, "nodes.r1.forward=rateless", "nodes.r1.to.dst.delay_ms=5",
              "nodes.src.to.r2={snr_db: 20}",
              "nodes.r2={role: relay, helps: src, forward: rateless, to: {dst: {digital: true}}}"),
     false},
};

const size_t fault_network_count = COUNT_OF(fault_networks);
