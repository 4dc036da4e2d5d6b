// Hands decoded UDP or TUN packets to the user, and sends a TUN's answers back to the source.
#pragma once
#include "daemon/daemon_host.h"
#include "dest/sink.h"

sink *packet_sink_open(daemon_host *outside, const topology *network, failure *why);
