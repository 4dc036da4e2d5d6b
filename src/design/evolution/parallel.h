// Independent design jobs on several threads.
#pragma once
#include <stddef.h>

// Calls job(context, index) once for each index below `count`, and returns when all are done.
void parallel_run(size_t count, unsigned threads, void (*job)(void *context, size_t index),
                  void *context);
