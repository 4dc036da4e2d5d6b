// journal/ keeps a results folder true at every moment, and reads it back.
//
// Keeps a results folder up to date while its run goes on: the rows, the topology and the
// checkpoint. Its functions only queue the work, so they never wait for the disk.
//
// The files are written in the order of the calls. So whenever the process dies, the folder holds
// a true account of the run up to some frame. One thread at a time calls these functions.
#pragma once
#include "dest/recorder/journal/disk_queue.h"
#include "dest/recorder/run_totals.h"

// When more than this waits for the disk, rows are left out. The totals still count their frames.
enum { JOURNAL_MAX_BYTES = 16 << 20 };

typedef struct journal journal;

// `folder` may be NULL, and then only the queue is of use. Both must outlive the journal.
journal *journal_create(const char *folder, run_totals *totals);
// Waits for the work that is left.
void journal_destroy(journal *self);
// For other files that must be written before a frame's row.
disk_queue *journal_queue(const journal *self);
// Goes on with the folder's run if the totals are `resumed`. Else it sets that run aside.
void journal_begin(journal *self, uint64_t run);
// Adds the record to the totals too, and takes it over.
void journal_add(journal *self, frame_record *record);
// Call it before the end, and when the topology may have changed.
void journal_update(journal *self, bool ends);
// Whether the folder has become this run's. Only while nothing is queued.
bool journal_holds_folder(const journal *self);
