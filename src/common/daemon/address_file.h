// A file of NAME=HOST:PORT lines, which may grow while a testbed runs.
#pragma once
#include "network/topology.h"

bool address_line_parse(const char *line, char name[NAME_SIZE], endpoint *address, failure *why);
// False when the file cannot be read, or has no valid line for this node.
bool address_file_find(const char *path, const char *name, endpoint *found);
