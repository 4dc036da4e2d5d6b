#include "dest/recorder/journal/checkpoint.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "measure/frames_csv/frames_csv.h"

#include <string.h>

// Raise it whenever run_totals_exchange stores something else, and add a sample.
#define VERSION_LINE "bilayer totals 1\n"

enum { MAX_BYTES = 256 << 20 };

typedef struct {
    char version[24];
    uint64_t digest; // of all that follows it
    uint64_t last_row;
} file_head;

static uint64_t digest_of(const archive *stored) {
    size_t from = offsetof(file_head, last_row);
    return random_digest(0, stored->bytes + from, stored->size - from);
}

void *checkpoint_make(run_totals *totals, uint64_t last_row, size_t *size) {
    archive stored = {0};
    file_head head = {VERSION_LINE, 0, last_row};
    ARCHIVE(&stored, head);
    run_totals_exchange(totals, &stored);
    head.digest = digest_of(&stored);
    memcpy(stored.bytes, &head, sizeof head);
    *size = stored.size;
    return memory_resize(stored.bytes, stored.size, 1);
}

static bool read_file(run_totals *totals, const char *path, uint64_t *last_row) {
    failure ignored;
    archive stored = {.loads = true};
    stored.bytes = (uint8_t *)file_read(path, MAX_BYTES, &stored.size, &ignored);
    file_head head;
    ARCHIVE(&stored, head);
    bool sound = !stored.damaged && memcmp(head.version, VERSION_LINE, sizeof VERSION_LINE) == 0 &&
                 head.digest == digest_of(&stored);
    if (sound)
        run_totals_exchange(totals, &stored);
    free(stored.bytes);
    *last_row = head.last_row;
    return sound && !stored.damaged && stored.position == stored.size;
}

static void count_new_row(void *context, const frame_record *record) {
    run_totals *totals = context;
    if (record->frame >= totals->recorded.frames)
        run_totals_add(totals, record);
}

bool checkpoint_load(run_totals *totals, const char *folder, failure *why) {
    char *path = string_format("%s/" CHECKPOINT_FILE, folder),
         *rows = string_format("%s/frames.csv", folder);
    uint64_t last_row;
    if (file_exists(path) &&
        !(read_file(totals, path, &last_row) && last_row < frames_csv_span(rows).until)) {
        log_warning("%s does not fit this bilayer or the rows; counting the rows instead", path);
        run_totals_reset(totals);
    }
    bool done = frames_csv_read_from(rows, totals->recorded.frames, &totals->columns, count_new_row,
                                     totals, why);
    free(path);
    free(rows);
    return done;
}
