#include "cli/replay/rerun.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"

#include <math.h>
#include <string.h>

static void print_stage(const json_t *pass, FILE *out) {
    fprintf(out, "  %.0f checks on %.0f bits:\n  %9s %16s %11s %13s\n",
            field_number(pass, "checks"), field_number(pass, "bits"), "iteration",
            "violated checks", "wrong bits", "changed bits");
    size_t index;
    json_t *step;
    json_array_foreach(field_at(pass, "trace"), index, step) {
        fprintf(out, "  %9.0f %16.0f %11.0f", field_number(step, "iteration"),
                field_number(step, "violated_checks"), field_number(step, "wrong_bits"));
        if (index > 0)
            fprintf(out, " %13.0f", field_number(step, "changed_bits"));
        fputc('\n', out);
    }
}

static void print_channel(const json_t *channel, FILE *out) {
    double snr_db = field_number(channel, "snr_db");
    if (isnan(snr_db))
        fprintf(out, "  %.0f of %.0f symbols erased", field_number(channel, "erased_symbols"),
                field_number(channel, "symbols"));
    else
        fprintf(out, "  SNR %.2f dB, %.0f of %.0f symbols wrong", snr_db,
                field_number(channel, "wrong_symbols"), field_number(channel, "symbols"));
    if (field_number(channel, "bits") > field_number(channel, "symbols"))
        fprintf(out, " (%s, %.0f of %.0f bits)", field_text(channel, "modulation"),
                field_number(channel, "wrong_bits"), field_number(channel, "bits"));
    fprintf(out, "; capacity %.4f, and the code needs %.4f\n", field_number(channel, "capacity"),
            field_number(channel, "needed_capacity"));
}

static void print_help(const json_t *attempt, FILE *out) {
    const char *joint = "with";
    size_t index;
    json_t *item;
    json_array_foreach(field_at(attempt, "relayed"), index, item) {
        fprintf(out, " %s the samples of %s", joint, field_text(item, "sender"));
        joint = "and";
    }
    json_array_foreach(field_at(attempt, "bins"), index, item) {
        fprintf(out, " %s %.0f bits (%s)", joint, field_number(item, "bits"),
                field_text(item, "forward"));
        joint = "and";
    }
    if (field_number(attempt, "rungs") > 0)
        fprintf(out, " %s %.0f bits (rateless, up to rung %.0f)", joint,
                field_number(attempt, "ladder_bits"), field_number(attempt, "rungs"));
    else if (strcmp(joint, "with") == 0)
        fputs(" alone", out);
}

static void print_signals(const json_t *attempt, FILE *out) {
    if (json_is_object(field_at(attempt, "channel")))
        print_channel(field_at(attempt, "channel"), out);
    else
        fprintf(out, "  no samples from %s itself\n", field_text(attempt, "sender"));
    size_t index;
    json_t *item;
    json_array_foreach(field_at(attempt, "relayed"), index, item) {
        fprintf(out, "  from %s (%s):", field_text(item, "sender"), field_text(item, "forward"));
        if (!isnan(field_number(item, "snr_db")))
            fprintf(out, " SNR %.2f dB,", field_number(item, "snr_db"));
        fprintf(out, " capacity %.4f\n", field_number(item, "capacity"));
    }
}

static void print_attempt(const json_t *attempt, bool traced, FILE *out) {
    fprintf(out, "%s decodes %s", field_text(attempt, "node"), field_text(attempt, "sender"));
    print_help(attempt, out);
    fprintf(out, ": %s after %.0f iterations",
            json_is_true(field_at(attempt, "decoded")) ? "decoded" : "failed",
            field_number(attempt, "iterations"));
    if (field_number(attempt, "mended_bits") > 0)
        fprintf(out, "; bits corrected by the outer code: %.0f",
                field_number(attempt, "mended_bits"));
    fputc('\n', out);
    print_signals(attempt, out);
    size_t index;
    json_t *item;
    json_array_foreach(traced ? field_at(attempt, "stages") : NULL, index, item) {
        print_stage(item, out);
    }
}

static void print_outcome(const json_t *end, FILE *out) {
    const char *cause = field_text(end, "cause"), *node = field_text(end, "node");
    fprintf(out, "%s%s%s%s%s%s", field_text(end, "outcome"), *cause ? ", " : "", cause,
            *node ? " at " : "", node,
            json_is_true(field_at(end, "wrong")) ? " with wrong bytes" : "");
}

static void print_difference(const json_t *difference, FILE *out) {
    char *then =
        json_dumps(field_at(difference, "recorded"), JSON_ENCODE_ANY | JSON_REAL_PRECISION(9));
    char *now =
        json_dumps(field_at(difference, "replayed"), JSON_ENCODE_ANY | JSON_REAL_PRECISION(9));
    fprintf(out, "Differs: %s was %s, and is now %s\n", field_text(difference, "figure"), then,
            now);
    free(then);
    free(now);
}

static void print_verdict(const json_t *outcome, FILE *out) {
    const json_t *recorded = field_at(outcome, "recorded"),
                 *replayed = field_at(outcome, "replayed");
    fprintf(out, "Frame %.0f: ", field_number(outcome, "frame"));
    print_outcome(recorded, out);
    if (json_is_true(field_at(outcome, "matches")))
        fprintf(out, ". All %.0f compared figures match the record.\n",
                field_number(outcome, "compared"));
    else
        fputs(". The replay differs from the record.\n", out);
    if (!json_equal(recorded, replayed)) {
        fputs("Replayed: ", out);
        print_outcome(replayed, out);
        fputc('\n', out);
    }
    size_t index;
    json_t *item;
    json_array_foreach(field_at(outcome, "differences"), index, item) print_difference(item, out);
    json_array_foreach(field_at(outcome, "notes"), index, item) {
        fprintf(out, "Note: %s.\n", value_text(item));
    }
}

void replay_print(const json_t *outcome, const char *node, FILE *out) {
    print_verdict(outcome, out);
    fputc('\n', out);
    size_t index;
    json_t *item;
    json_array_foreach(field_at(outcome, "attempts"), index, item) {
        print_attempt(item, node && strcmp(field_text(item, "node"), node) == 0, out);
    }
    if (field_at(outcome, "sigmf"))
        fprintf(out, "\nWrote %s and its .sigmf-data.\n", field_text(outcome, "sigmf"));
    else if (!node && field_at(outcome, "attempts.0"))
        fputs("\nAdd --iterations to see each iteration.\n", out);
}
