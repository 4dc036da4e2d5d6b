// What a results folder would hold, on a disk that may stall, for the schedules of faults.
#pragma once
#include "support/fault_networks.h"
#include "support/rig.h"

enum { FAULT_LONGEST_MS = 5000 };

typedef struct {
    rig *network;
    const char *label; // of the schedule, for a failure's message
    result_sink records;
    column_list columns;
    uint64_t run;
    size_t first, count; // the rows that the recorder has made
    frame_record rows[FAULT_FRAMES];
    int64_t recorded_ms[FAULT_FRAMES];
    bool arrived[FAULT_FRAMES];
    // What has reached the disk.
    uint64_t stored_run;
    size_t stored_first, stored_count;
    bool stalled;
    bool lost_run; // a crash came before the disk had the run's name, and after its first frame
} fault_journal;

#define EXPECT(self, condition) ((condition) ? (void)0 : fault_journal_fail(self, #condition))

void fault_journal_open(fault_journal *self, rig *network, const char *label);
// The recorder's disk gets a turn.
void fault_journal_write(fault_journal *self);
// The recorder dies, and what waited for the disk is lost.
void fault_journal_crash(fault_journal *self);
// Prints the rows, and fails the test.
_Noreturn void fault_journal_fail(const fault_journal *self, const char *condition);
