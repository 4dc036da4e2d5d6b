// A status in Prometheus's text format.
#pragma once
#include <jansson.h>

// `status` is NULL when the testbed does not answer. The caller frees the text.
char *metrics_format(const json_t *status);
