#include "daemon/control/run_facts.h"

#include "base/json.h"
#include "network/theory/finite_length.h"
#include "network/theory/theory.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_TOPOLOGY_BYTES = 500000 }; // a message has 1 MiB, and JSON may double a text

json_t *run_facts_theory(timeline *history, uint64_t frame) {
    const topology *network = timeline_at(history, frame);
    json_t *theory =
        json_pack("{so so}", "outage", json_figure(theory_outage(network, 0)),
                  "normal_approximation", json_figure(theory_outage_at_length(network)));
    topology_release(network);
    return theory;
}

json_t *run_facts_topology(timeline *history, failure *why) {
    char *text = timeline_format(history);
    json_t *answer = NULL;
    if (strlen(text) <= MAX_TOPOLOGY_BYTES)
        answer = json_pack("{so}", "topology", json_text(text));
    else
        failure_set(why, STATUS_FAILED,
                    "the run has too many changes to send; they are in its --out folder");
    free(text);
    return answer;
}
