#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/code/design_ladder.h"
#include "cli/code/design_options.h"
#include "cli/commands/commands.h"
#include "design/evolution/threshold.h"
#include "design/optimiser/draft.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// Found out before the work, not after it.
static bool check_writable(const char *path, failure *why) {
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (!*path || path[strlen(path) - 1] == '/' || (exists && S_ISDIR(status.st_mode)))
        return fail_input(why, "--out needs a file's name, and '%s' is not one", path);
    char *copy = string_copy(path);
    int error = access(exists && !S_ISREG(status.st_mode) ? path : dirname(copy), W_OK) ? errno : 0;
    free(copy);
    return !error || fail_input(why, "cannot write %s: %s", path, strerror(error));
}

static char *describe(const ensemble *draft) {
    double rate = ensemble_rate(draft, 0);
    if (draft->layer_count == 0)
        return string_format("A conventional code of rate %.3g", rate);
    return string_format("A bilayer code of rates %.3g and %.3g",
                         ensemble_rate(draft, 1U << (draft->layer_count - 1)), rate);
}

static bool add_texts(const arguments *given, ensemble *texts, failure *why) {
    const char *description = arguments_text(given, "description");
    char *typed = design_options_command(given);
    texts->made_by = text_decode("the command", typed, strlen(typed), why);
    free(typed);
    if (description)
        texts->description = text_decode("--description", description, strlen(description), why);
    return texts->made_by && (texts->description || !description);
}

static ensemble *as_written(const ensemble *draft, const char *path, failure *why) {
    char *text = draft_format(draft);
    ensemble *written = ensemble_parse(path, text, why);
    free(text);
    return written;
}

// The thresholds are those of the file, with its rounding, and owe nothing to the optimiser.
static bool publish(const arguments *given, ensemble *draft, const char *path, failure *why) {
    ensemble *written = as_written(draft, path, why);
    if (!written)
        return false;
    threshold_report report = threshold_report_of(written);
    draft->threshold_db = report.base.threshold_db;
    for (unsigned i = 0; i < draft->layer_count; i++)
        draft->layers[i].threshold_db = report.alone[i].threshold_db;
    char *text = draft_format(draft);
    bool saved = file_write(path, text, strlen(text), 0666, why);
    free(text);
    if (saved && arguments_has(given, "json")) {
        json_t *root = threshold_report_json(written, &report);
        json_object_set_new(root, "file", json_text(path));
        json_print(root);
    } else if (saved) {
        threshold_report_print(written, &report);
        printf("Wrote %s; name it as a code's 'ensemble' in a topology.\n", path);
    }
    ensemble_destroy(written);
    return saved;
}

static bool design_on(const arguments *given, const ensemble *base, failure *why) {
    design_request request;
    const char *path = NULL;
    ensemble *texts = NEW(ensemble), *draft = NULL;
    if (design_options_read(given, base, &request, why) &&
        arguments_require(given, "out", &path, why) && check_writable(path, why) &&
        add_texts(given, texts, why))
        draft = design_run(&request, why);
    if (draft) {
        draft->made_by = string_copy(texts->made_by);
        draft->description = texts->description ? string_copy(texts->description) : describe(draft);
    }
    bool done = draft && publish(given, draft, path, why);
    ensemble_destroy(draft);
    ensemble_destroy(texts);
    return done;
}

static bool run(const arguments *given, failure *why) {
    const char *base_name = arguments_text(given, "base"), *path = NULL;
    if (arguments_has(given, "ladder"))
        return arguments_require(given, "out", &path, why) && check_writable(path, why) &&
               design_ladder(given, path, why);
    ensemble *base = base_name ? ensemble_open(base_name, why) : NULL;
    bool done = (base || !base_name) && design_on(given, base, why);
    ensemble_destroy(base);
    return done;
}

const command command_code_design = {
    .name = "bilayer code design",
    .summary = "Design an ensemble for given rates or SNRs, or its ladder",
    .details = "Two targets give a bilayer code. One gives a conventional code, or a new layer on\n"
               "--base. An SNR (1/sigma^2) bounds the threshold, so give your link's SNR less a\n"
               "margin: about 0.3 dB for 100,000 bits.\n\n"
               "--ladder writes the ensemble again, with a ladder for `forward: rateless`. There,\n"
               "--iterations is the topology's decoder.iterations (default 200).",
    .example = "bilayer code design --rates 0.5,0.7 --out mine.yaml",
    .options = design_options,
    .run = run,
};
