#include "cli/experiment/run_summary.h"

#include "base/file.h"
#include "base/log.h"
#include "cli/experiment/fields.h"
#include "dest/recorder/journal/stored_run.h"
#include "dest/recorder/summary.h"

json_t *run_summary_read(const char *folder, failure *why) {
    bool stored = stored_exists(folder, "summary.json"), has_rows = stored_run_has_rows(folder);
    if (!stored && !has_rows) {
        failure_set(why, STATUS_BAD_INPUT, "%s %s; give the --out folder of a run or a simulation",
                    folder,
                    file_exists(folder) ? "has no summary.json and no rows" : "does not exist");
        return NULL;
    }
    if (stored) {
        json_t *summary = stored_read(folder, "summary.json", SUMMARY_VERSION, why);
        if (!summary || !has_rows || stored_run_agrees(folder, summary))
            return summary;
        json_decref(summary);
    }
    log_warning("%s has %s; counting the rows of frames.csv, as an incomplete run", folder,
                stored ? "a summary.json of other frames" : "no summary.json");
    return stored_run_summary(folder, why);
}
