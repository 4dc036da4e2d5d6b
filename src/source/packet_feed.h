// Users' UDP or TUN packets as a source's traffic.
#pragma once
#include "daemon/daemon_host.h"
#include "source/feed.h"

feed *packet_feed_open(daemon_host *outside, const topology *network, failure *why);
