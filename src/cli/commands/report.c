#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "cli/report/axis_options.h"
#include "cli/report/page/page.h"
#include "dest/recorder/results_folder.h"

typedef struct {
    const char *folder;
    json_t *paths; // of the files written
    json_t *charts;
} outlet;

// Takes `text` over.
static bool save(const outlet *to, const char *stem, const char *ending, char *text, failure *why) {
    char *name = string_format("%s.%s", stem, ending),
         *path = string_format("%s/%s", to->folder, name);
    bool saved = results_folder_write(to->folder, name, text, why);
    json_array_append_new(to->paths, json_text(path));
    free(name);
    free(path);
    return saved;
}

static bool save_all(const outlet *to, const report_data *data, const arguments *given,
                     failure *why) {
    const char *title =
        arguments_has(given, "title") ? arguments_text(given, "title") : "bilayer report";
    chart_list figures = {0};
    chart_list_add_curves(&figures, data);
    bool saved = axis_set_ranges(&figures, given, why);
    chart_list_add_distributions(&figures, data);
    for (size_t i = 0; i < figures.count; i++)
        json_array_append_new(to->charts, chart_json(&figures.charts[i]));
    saved = saved && folder_create(to->folder, 0777, why) &&
            save(to, "report", "html", page_html(data, &figures, title), why) &&
            save(to, "points", "csv", points_csv(data), why);
    for (const chart *at = figures.charts; saved && at < figures.charts + figures.count; at++)
        saved = save(to, at->name, "svg", chart_svg(at), why) &&
                save(to, at->name, "csv", chart_csv(at), why);
    for (size_t i = 0; saved && i < data->experiment_count; i++)
        saved = save(to, data->experiments[i].stem, "topology.yaml",
                     string_copy(data->experiments[i].topology), why);
    chart_list_clear(&figures);
    return saved;
}

static bool run_report(const arguments *given, failure *why) {
    const char *folder = arguments_text(given, "out");
    outlet to = {folder ? folder : "report", json_array(), json_array()};
    report_data data = {0};
    bool done = report_data_load(&data, given, why) && save_all(&to, &data, given, why);
    if (done && arguments_has(given, "json"))
        json_print(json_pack("{si sO sO sO}", "version", 1, "page", json_array_get(to.paths, 0),
                             "files", to.paths, "figures", to.charts));
    else if (done)
        printf("Wrote %s/report.html, with its figures beside it as SVG and CSV.\n", to.folder);
    report_data_clear(&data);
    json_decref(to.paths);
    json_decref(to.charts);
    return done;
}

const command command_report = {
    .name = "bilayer report",
    .operands = "DIR...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "Draw sweeps and runs as one HTML page, with SVG and CSV",
    .details =
        "Each DIR is the --out folder of `bilayer sweep`, `run` or `simulate`. Their curves\n"
        "share the axes. The page needs no other file, and says how to repeat each one.",
    .example = "bilayer report direct relay --label 'No relay' --label 'One relay' --out figures",
    .options =
        (const option_spec[]){
            {"out", "DIR", "Write into this folder (default: report)"},
            {"title", "TEXT", "The page's heading"},
            {"label", "TEXT", "Name the folders' curves; one for each, in order"},
            {"x", "KEY", "Of a grid's keys, put this one on the x axis"},
            {"x-unit", "UNIT", "Show SNRs as snr, ebn0 or esn0 (default: as they were varied)"},
            {"x-range", "LOW:HIGH", "The ends of the curves' x axis"},
            {"y-range", "LOW:HIGH", "The ends of the error rates' axis, such as 1e-4:1"},
            {"node", "NAME", "Show this node's BER and FER (default: the destination's)"},
            JSON_OPTION,
            {0},
        },
    .run = run_report,
};
