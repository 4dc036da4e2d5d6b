// A sweep's folder. sweep.json holds the plan, and its point number N lives in point-NNN, where
// point.json appears once the point is complete. Processes may share a folder.
#pragma once
#include "base/error.h"

#include <jansson.h>

enum { SWEEP_VERSION = 1, MAX_POINTS = 10000 };

typedef struct {
    char text[32];
} point_name;

// Gives the `network` of a plan whose first point has these values, or NULL.
typedef json_t *(*network_finder)(void *context, const json_t *values, failure *why);

bool store_exists(const char *folder);
json_t *store_read_plan(const char *folder, failure *why);
// Starts the folder with `plan`, or adds its new points and commands to the same experiment's plan
// there. Returns the stored plan. Without `find`, both must begin with the same point.
json_t *store_join(const char *folder, const json_t *plan, network_finder find, void *context,
                   failure *why);

point_name store_point_name(size_t index);
char *store_point_folder(const char *folder, size_t index); // for the caller to free
// `*point` is NULL while the point is not complete.
bool store_read_point(const char *folder, const json_t *plan, size_t index, json_t **point,
                      failure *why);
bool store_write_point(const char *folder, size_t index, json_t *point, failure *why);
// A list of the complete points.
json_t *store_read_points(const char *folder, const json_t *plan, failure *why);
