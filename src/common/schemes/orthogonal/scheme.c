// The usual access scheme: each link is a channel of its own, and carries one signal a frame.
#include "network/theory/theory.h"
#include "schemes/orthogonal/front_end.h"

static channel_state mean_channel(const topology *network, const topology_link *link) {
    (void)network;
    const radio_model *radio = &link->radio;
    return (channel_state){radio->snr_db, radio->erasure, radio->modulation, radio->erases};
}

const access_scheme access_orthogonal = {.messages_per_frame = 1,
                                         .front_end = &orthogonal_front_end,
                                         .mean_channel = mean_channel,
                                         .outage = theory_outage_of_separate_links};
