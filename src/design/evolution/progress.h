// One line of progress for all the threads of a design. A terminal has it redrawn; a log gets it
// once, if the design takes long. One design runs at a time.
#pragma once
#include <stddef.h>

// As parallel_run, and shows how many of the jobs are done. `task` says what they are for.
void progress_run(const char *task, size_t count, unsigned threads,
                  void (*job)(void *context, size_t index), void *context);
// A job has a draft this far from the Shannon limit. The line shows the least gap so far.
void progress_note_gap(double gap_db);
