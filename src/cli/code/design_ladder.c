#include "cli/code/design_ladder.h"

#include "base/document/document.h"
#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/code/design_options.h"
#include "radio/capacity.h"

#include <string.h>

static document *scalar(const document *place, char *text) {
    document *node = document_create(DOC_SCALAR, place);
    node->text = text;
    return node;
}

// The other values stay as they are written, so the file gives the same codes.
static bool write_with_ladder(document *root, const ladder_recipe *recipe, const char *made_by,
                              const char *path, failure *why) {
    document *entry = document_create(DOC_MAP, root), *list = document_create(DOC_LIST, root);
    for (int i = 0; i < LADDER_CORRECTIONS; i++)
        document_append(list, NULL, scalar(root, string_format("%.4f", recipe->corrections[i])));
    document_put(entry, "made_by", scalar(root, string_copy(made_by)));
    document_put(entry, "iterations", scalar(root, string_format("%u", recipe->iterations)));
    document_put(entry, "corrections", list);
    document_put(root, "ladder", entry);
    char *text = document_format(root, false);
    bool saved = file_write(path, text, strlen(text), 0666, why);
    free(text);
    return saved;
}

static void print_json(const ladder_design *design, const char *path) {
    json_t *points = json_array();
    for (int i = 0; i < LADDER_CORRECTIONS; i++) {
        const ladder_point *point = &design->points[i];
        json_array_append_new(points, json_pack("{sf sf sf sf}", "snr_db",
                                                capacity_limit_db(point->capacity), "capacity",
                                                point->capacity, "excess", point->excess,
                                                "correction", design->recipe.corrections[i]));
    }
    json_print(json_pack("{sI sf si so so}", "length", (json_int_t)design->length, "rate",
                         design->rate, "iterations", (int)design->recipe.iterations, "points",
                         points, "file", json_text(path)));
}

static void print_table(const ladder_design *design, const char *path) {
    printf("%8s %8s %8s %8s\n", "SNR, dB", "R - C", "needed", "excess");
    for (int i = 0; i < LADDER_CORRECTIONS; i++) {
        const ladder_point *point = &design->points[i];
        double least = design->rate - point->capacity;
        printf("%8.2f %8.3f %8.3f %8.3f\n", capacity_limit_db(point->capacity), least,
               least + point->excess, point->excess);
    }
    printf("Bits a symbol from the relay, for the median frame of %u bits, in %u iterations.\n"
           "Wrote %s; name it as a code's 'ensemble' in a topology.\n",
           design->length, design->recipe.iterations, path);
}

bool design_ladder(const arguments *given, const char *out_path, failure *why) {
    ladder_request request;
    if (!design_options_read_ladder(given, &request, why))
        return false;
    char *typed = design_options_command(given);
    char *made_by = text_decode("the command", typed, strlen(typed), why);
    char *text = made_by ? ensemble_text(request.ensemble, why) : NULL;
    document *root = text ? document_parse(request.ensemble, text, why) : NULL;
    ladder_design design;
    bool done = root && ladder_design_run(&request, &design, why) &&
                write_with_ladder(root, &design.recipe, made_by, out_path, why);
    if (done)
        (arguments_has(given, "json") ? print_json : print_table)(&design, out_path);
    document_destroy(root);
    free(text);
    free(made_by);
    free(typed);
    return done;
}
