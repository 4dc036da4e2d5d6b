#include "cli/report/page/page.h"

#include "base/embedded.h"
#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/report/escape.h"

#include <math.h>
#include <string.h>

static void put_element(FILE *out, const char *tag, const char *text) {
    fprintf(out, "<%s>", tag);
    put_markup(out, text);
    fprintf(out, "</%s>\n", tag);
}

static void put_head(FILE *out, const char *title) {
    fputs("<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
          out);
    put_element(out, "title", title);
    for (const embedded_file *file = embedded_web; file->name; file++)
        if (strcmp(file->name, "report.css") == 0)
            fprintf(out, "<style>\n%s</style>\n", file->contents);
    put_element(out, "h1", title);
}

// The link holds the file, so it still works when the page travels alone.
static void put_download(FILE *out, const char *stem, const char *ending, const char *label,
                         const char *text) {
    fprintf(out, " <a download=\"%s.%s\" href=\"data:application/octet-stream,", stem, ending);
    put_url(out, text);
    fprintf(out, "\">%s</a>", label);
}

static void put_figure(FILE *out, const chart *shown, size_t number) {
    char *svg = chart_svg(shown), *csv = chart_csv(shown);
    fprintf(out, "<figure id=\"%s\">\n%s<figcaption><b>Figure %zu. %s.</b> %s", shown->name, svg,
            number, shown->title, shown->caption);
    put_download(out, shown->name, "svg", "SVG", svg);
    put_download(out, shown->name, "csv", "CSV", csv);
    fputs("</figcaption></figure>\n", out);
    free(svg);
    free(csv);
}

static void put_word(FILE *out, const char *text) {
    char *word = daemon_host_word(text);
    fputs(strcmp(word, "--vary") == 0 ? " \\\n    " : " ", out);
    put_markup(out, word);
    free(word);
}

static void put_commands(FILE *out, const experiment *source) {
    const json_t *run = json_array_get(source->points, 0);
    size_t index, inner;
    json_t *words, *word;
    fputs("<pre>", out);
    json_array_foreach(field_at(source->plan, "commands"), index, words) {
        fprintf(out, "bilayer sweep %s.topology.yaml --out %s", source->stem, source->stem);
        json_array_foreach(words, inner, word) put_word(out, value_text(word));
        fputc('\n', out);
    }
    if (!source->plan)
        fprintf(out, "bilayer %s %s.topology.yaml --out %s --frames %.0f\n",
                strcmp(field_text(run, "mode"), "live") == 0 ? "run" : "simulate", source->stem,
                source->stem, field_number(run, "frames.sent"));
    fputs("</pre>\n", out);
}

// Each different value that the points have for the field.
static void put_values(FILE *out, const experiment *source, const char *path) {
    enum { MOST = 6 };
    json_t *seen = json_array(), *point;
    size_t index;
    json_array_foreach(source->points, index, point) {
        json_t *value = field_at(point, path);
        size_t count = json_array_size(seen);
        if (!value || count > MOST || list_find(seen, value) < count)
            continue;
        json_array_append(seen, value);
        char *text = value_format(value);
        fputs(count ? ", " : "", out);
        put_markup(out, count == MOST ? "…" : text);
        free(text);
    }
    json_decref(seen);
}

static void put_overview(FILE *out, const report_data *data) {
    static const char *const fields[] = {"mode", "seed", "network.algorithm", "network.iterations",
                                         "bilayer_version"};
    fputs("<div class=\"wide\"><table>\n<tr><th class=\"text\">Experiment<th>Points<th>Frames"
          "<th>Nodes<th>Mode<th>Seed<th>Decoder<th>Most iterations<th>bilayer version\n",
          out);
    for (size_t i = 0; i < data->experiment_count; i++) {
        const experiment *source = &data->experiments[i];
        size_t count = json_array_size(source->points),
               planned = json_array_size(field_at(source->plan, "points"));
        double frames = 0;
        for (size_t j = 0; j < count; j++)
            frames += field_number(json_array_get(source->points, j), "frames.sent");
        fprintf(out, "<tr><td class=\"text\"><a href=\"#experiment-%s\">", source->stem);
        put_markup(out, source->label);
        fprintf(out, "</a><td>%zu", count);
        if (count < planned)
            fprintf(out, " <strong>of %zu</strong>", planned);
        fprintf(out, "<td>%.0f%s<td>%zu", frames,
                json_is_false(field_at(source->points, "0.complete"))
                    ? " <strong>stopped early</strong>"
                    : "",
                json_object_size(field_at(source->points, "0.nodes")));
        for (size_t j = 0; j < COUNT_OF(fields); j++) {
            fputs("<td>", out);
            put_values(out, source, fields[j]);
        }
        fputc('\n', out);
    }
    fputs("</table></div>\n", out);
}

static bool has_dependent_frames(const json_t *point) {
    size_t index;
    json_t *link;
    json_array_foreach(field_at(point, "network.links"), index, link) {
        if (field_number(link, "correlation") > 0 || !strcmp(field_text(link, "channel"), "trace"))
            return true;
    }
    return field_at(point, "network") && !field_at(point, "theory");
}

typedef struct {
    bool dependent;      // and the intervals allow for it
    bool overlooked;     // dependent, in a folder from a version whose intervals do not
    size_t too_short;    // points
    double unseen_floor; // the highest; NaN unless frames are weighted
    double wrong;
} cautions;

static cautions find_cautions(const experiment *source) {
    cautions found = {.unseen_floor = NAN};
    size_t index;
    json_t *point;
    json_array_foreach(source->points, index, point) {
        const char *method = field_text(point, "outage.interval");
        found.dependent |= strcmp(method, "batch-means") == 0;
        found.overlooked |= !*method && has_dependent_frames(point);
        found.too_short += json_is_false(field_at(point, "outage.interval_reliable"));
        found.unseen_floor = fmax(found.unseen_floor, field_number(point, "outage.unseen_floor"));
        found.wrong += field_number(point, "frames.wrong");
    }
    return found;
}

static void put_cautions(FILE *out, const experiment *source) {
    cautions found = find_cautions(source);
    if (!found.dependent && !found.overlooked && !found.too_short && isnan(found.unseen_floor) &&
        !(found.wrong > 0))
        return;
    fputs("<p class=\"caution\">", out);
    put_element(out, "b", source->label);
    if (found.overlooked)
        fputs("has correlated fading, a trace or changes during the run. Its intervals assume "
              "independent frames of one kind, so they may be too narrow. ",
              out);
    if (found.dependent)
        fputs("Its frames depend on each other, so its intervals come from batch means. ", out);
    if (!isnan(found.unseen_floor))
        fprintf(
            out,
            "Deep fades were drawn more often, and all rates are weighted. An error floor below "
            "%.2g that needs no deep fade could have been missed. ",
            found.unseen_floor);
    if (found.too_short)
        fprintf(out, "Points that are too short for a reliable interval: %zu. ", found.too_short);
    if (found.wrong > 0)
        fprintf(out, "Frames delivered with wrong bytes: %.0f. They do not count as outage.",
                found.wrong);
    fputs("</p>\n", out);
}

static void put_experiment(FILE *out, const report_data *data, const experiment *source) {
    fprintf(out, "<section id=\"experiment-%s\">\n", source->stem);
    put_element(out, "h2", source->label);
    for (const curve *line = data->curves; line < data->curves + data->curve_count; line++) {
        if (line->source != source)
            continue;
        put_element(out, "h3", strcmp(line->label, source->label) ? line->label : "Results");
        put_curve_tables(out, data, line);
    }
    put_network(out, source);
    fputs("<h3>To repeat it</h3>\n<p>With bilayer ", out);
    put_values(out, source, "bilayer_version");
    fputs(" and", out);
    char *name = string_format("%s.topology.yaml", source->stem);
    put_download(out, source->stem, "topology.yaml", name, source->topology);
    free(name);
    fputs(":</p>\n", out);
    put_commands(out, source);
    fputs("<details><summary>The topology file</summary>\n", out);
    put_element(out, "pre", source->topology);
    fputs("</details></section>\n", out);
}

char *page_html(const report_data *data, const chart_list *figures, const char *title) {
    draft_text page;
    FILE *out = draft_open(&page);
    put_head(out, title);
    put_overview(out, data);
    for (size_t i = 0; i < data->experiment_count; i++)
        put_cautions(out, &data->experiments[i]);
    fputs("<div class=\"figures\">\n", out);
    for (size_t i = 0; i < figures->count; i++)
        put_figure(out, &figures->charts[i], i + 1);
    fputs("</div>\n<p class=\"note\">SNR is 1/σ² for ±1 symbols. The Shannon limit is that of "
          "binary input, for this network with the bits that its relays send. The threshold is "
          "that of the code's ensemble, at infinite length under sum-product decoding. The normal "
          "approximation is the outage of the best codes of the "
          "lengths in use. Virtual "
          "time is that of a nominal "
          "machine, and is not measured. All points:",
          out);
    char *table = points_csv(data);
    put_download(out, "points", "csv", "points.csv", table);
    free(table);
    fputs("</p>\n", out);
    for (size_t i = 0; i < data->experiment_count; i++)
        put_experiment(out, data, &data->experiments[i]);
    fputs("</html>\n", out);
    return draft_close(&page);
}
