// Every node and link that some stretch of a timeline has, so that connections are there before
// the frames that need them.
#pragma once
#include "network/timeline/timeline.h"

typedef struct {
    char name[NAME_SIZE];
    node_role role;

    endpoint address;
    bool has_address;
    uint64_t until; // the first frame from which it is gone for good
} directory_node;

typedef struct {
    size_t from, to; // indices of the directory's nodes
    uint64_t until;
    bool is_source; // in some state, its signal alone may give the receiver its goal
} directory_link;

// A zeroed node directory is empty. Node 0 is the source.
typedef struct {
    directory_node *nodes;
    directory_link *links;
    size_t node_count, node_capacity, link_count, link_capacity;
    size_t recorder;
    size_t message_bytes; // the largest on any link
    uint32_t window;      // the largest
} node_directory;

// Replaces the contents with those of the frames from `first` up to `end`.
void node_directory_fill(node_directory *self, timeline *history, uint64_t first, uint64_t end);
void node_directory_clear(node_directory *self);
const directory_node *node_directory_find(const node_directory *self, const char *name); // or NULL
// Whether `from` dials `to` while the floor is at this frame: it sends to it, or reports to it.
bool node_directory_dials(const node_directory *self, const char *from, size_t to, uint64_t floor);
