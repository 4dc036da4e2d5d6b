// What the reader and the writer of frames.csv share.
#pragma once

#define FIXED_HEADER                                                                             \
    "frame,outcome,cause,node,wrong,scheduled_ms,latency_ms,queue_ms,encode_ms,links_ms,relays_" \
    "ms,dest_ms,data_bytes"
