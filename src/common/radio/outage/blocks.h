// Outage under a few independent fades a frame. For this folder.
#pragma once
#include "radio/channel/channel.h"

enum { SHADOWING_REACH = 7 }; // in deviations: how far averages over the shadowing go

// As capacity_outage, for 2 to FADING_MAX_BLOCKS blocks and a rate strictly between 0 and 1.
double outage_of_blocks(const radio_model *model, double rate, double penalty_db);
