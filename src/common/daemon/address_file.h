// A file of NAME=HOST:PORT lines, which may change while a testbed runs. A name's last line counts.
#pragma once
#include "network/topology.h"

#include <uv.h>

bool address_line_parse(const char *line, char name[NAME_SIZE], endpoint *address, failure *why);
// False when the file cannot be read, or has no valid line for this node.
bool address_file_find(const char *path, const char *name, endpoint *found);

// A copy of the file for an event loop, which must not wait for the disk.
typedef struct address_book address_book;

// Reads the file at once. `path` must outlive the loop.
address_book *address_book_open(uv_loop_t *loop, const char *path);
// The loop frees it as it runs on.
void address_book_close(address_book *self);
// Starts to read the file again on another thread. One that cannot be read alters nothing.
void address_book_refresh(address_book *self);
bool address_book_find(const address_book *self, const char *name, endpoint *found);
