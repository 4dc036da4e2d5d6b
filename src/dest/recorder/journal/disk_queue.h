// Work for the disk. A thread of its own does it in order, so that no frame waits for the disk.
// Every function is safe from any thread.
#pragma once
#include "base/error.h"

#include <stddef.h>

typedef struct disk_queue disk_queue;
typedef bool disk_step(void *context, void *item, failure *why);

// The thread takes its work in batches, at most 50 a second unless much is waiting. It calls
// `end_batch`, with no item, after each.
disk_queue *disk_queue_create(disk_step *end_batch, void *context);
// Does the work that is left first.
void disk_queue_destroy(disk_queue *self);
// Never blocks. `item` is one block from malloc of about `bytes`, or NULL; the queue frees it.
// Once a step has failed, the later ones are passed over.
void disk_queue_add(disk_queue *self, disk_step *step, void *context, void *item, size_t bytes);
// The memory that unfinished work holds. The caller keeps it bounded.
size_t disk_queue_bytes(const disk_queue *self);
// Blocks until that is at most `bytes`.
void disk_queue_await(disk_queue *self, size_t bytes);
// False, with the first failure, once a step has failed.
bool disk_queue_check(const disk_queue *self, failure *why);
