#include "cli/report/page/page.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/report/escape.h"
#include "cli/report/estimate.h"
#include "measure/record.h"

#include <math.h>
#include <string.h>

static void put_number(FILE *out, double value) {
    if (!isfinite(value)) {
        fputs("–", out);
        return;
    }
    fputs(value < 0 ? "−" : "", out);
    value = fabs(value);
    if (value > 0 && value < 1e-3) {
        double power = floor(log10(value * 1.005));
        fprintf(out, "%.1f×10<sup>−%.0f</sup>", value / pow(10, power), -power);
    } else {
        fprintf(out, value >= 999.5 ? "%.0f" : "%.3g", value);
    }
}

void put_number_cell(FILE *out, double value) {
    fputs("<td>", out);
    put_number(out, value);
}

void put_text_cell(FILE *out, const char *text) {
    fputs("<td class=\"text\">", out);
    put_markup(out, text);
}

static void put_x(FILE *out, const sample *at) {
    if (isfinite(at->x))
        fprintf(out, "<th>%s%.10g", at->x < 0 ? "−" : "", fabs(at->x));
}

static void start_table(FILE *out, const curve *line, const char *headings) {
    fputs("<div class=\"wide\"><table>\n<tr>", out);
    if (isfinite(line->samples->x)) {
        fputs("<th>", out);
        put_markup(out, line->quantity);
    }
    fputs(headings, out);
}

static void put_causes(FILE *out, const sample *at) {
    fputs("<td class=\"text causes\">", out);
    const char *separator = "";
    for (outage_cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++) {
        double count = 0;
        for (size_t i = 0; i < json_array_size(at->runs); i++)
            count += json_number_value(json_object_get(
                field_at(json_array_get(at->runs, i), "outage.causes"), cause_name(cause)));
        if (!(count > 0))
            continue;
        fprintf(out, "%s%s&nbsp;", separator, cause_name(cause));
        // Weighted counts are fractions of a frame, so they are shown as rates.
        put_number(out, sample_is_weighted(at) ? count / sample_total(at, "frames.sent") : count);
        separator = ", ";
    }
}

static void put_interval_cell(FILE *out, chart_point estimate, bool reliable) {
    put_number_cell(out, estimate.low);
    if (!isfinite(estimate.low))
        return;
    fputs(" to ", out);
    put_number(out, estimate.high);
    fputs(reliable ? "" : " (run too short)", out);
}

static void put_rates(FILE *out, const report_data *data, const curve *line) {
    bool ideal = false;
    for (size_t i = 0; i < line->count; i++)
        ideal = ideal || !isnan(field_number(sample_first(&line->samples[i]), "outage.theory"));
    start_table(out, line, "<th>Frames<th>Outages<th>Outage rate<th>95% interval");
    fprintf(out, "%s<th>FER<th>BER<th>Iterations<th class=\"text\">Causes of outage\n",
            ideal ? "<th>Ideal codes" : "");
    for (const sample *at = line->samples; at < line->samples + line->count; at++) {
        decode_name decode = sample_goal(at, data->node);
        chart_point outage = estimate_outage(at);
        fputs("<tr>", out);
        put_x(out, at);
        fprintf(out, "<td>%.0f<td>%.0f", sample_total(at, "frames.sent"),
                sample_total(at, "frames.outage"));
        put_number_cell(out, outage.y);
        put_interval_cell(out, outage, sample_is_reliable(at));
        if (ideal)
            put_number_cell(out, field_number(sample_first(at), "outage.theory"));
        put_number_cell(out, estimate_fer(at, decode).y);
        put_number_cell(out, estimate_ber(at, decode).y);
        put_number_cell(out, estimate_iterations(at, decode));
        put_causes(out, at);
        fputc('\n', out);
    }
    fputs("</table></div>\n", out);
}

static void put_times(FILE *out, const curve *line) {
    static const char *const fields[] = {"goodput_mbps", "latency_ms.p50", "latency_ms.p99",
                                         "latency_ms.p999", "latency_ms.max"};
    bool live = strcmp(field_text(line->source->points, "0.mode"), "live") == 0;
    fprintf(out, "<details%s><summary>Goodput, latency in ms, and its mean by stage%s</summary>\n",
            live ? " open" : "", live ? "" : " (virtual time)");
    start_table(out, line, "<th>Mb/s<th>Median<th>p99<th>p99.9<th>Longest");
    for (stage s = 0; s < STAGE_COUNT; s++)
        fprintf(out, "<th>%s", stage_name(s));
    fputs("<th>95% interval of the median<th>of p99", out);
    for (const sample *at = line->samples; at < line->samples + line->count; at++) {
        const json_t *run = sample_first(at), *stages = field_at(run, "latency_stages_ms");
        fputs("\n<tr>", out);
        put_x(out, at);
        for (size_t i = 0; i < COUNT_OF(fields); i++)
            put_number_cell(out, field_number(run, fields[i]));
        for (stage s = 0; s < STAGE_COUNT; s++)
            put_number_cell(out, field_number(json_object_get(stages, stage_name(s)), "mean"));
        bool reliable = !json_is_false(field_at(run, "latency_ci95_reliable"));
        put_interval_cell(out, estimate_latency(at, "p50"), reliable);
        put_interval_cell(out, estimate_latency(at, "p99"), reliable);
    }
    fputs("</table></div></details>\n", out);
}

static void put_receiver(FILE *out, const curve *line, decode_name decode) {
    fputs("<tr>", out);
    put_text_cell(out, decode.node);
    put_text_cell(out, decode.sender);
    for (const sample *at = line->samples; at < line->samples + line->count; at++) {
        double rate = estimate_fer(at, decode).y;
        // Four decades, from white to the full colour.
        fprintf(out, "<td style=\"background:rgba(213,94,0,%.2f)\">",
                rate > 0 ? fmax(0.04, 0.55 * (1 + log10(rate) / 4)) : 0);
        put_number(out, rate);
    }
    fputc('\n', out);
}

static void put_receivers(FILE *out, const curve *line) {
    json_t *nodes = field_at(sample_first(line->samples), "nodes"), *node, *figures;
    if (json_object_size(nodes) <= 2)
        return;
    fputs("<details open><summary>Frame error rate at each receiver", out);
    if (isfinite(line->samples->x)) {
        fputs(", by ", out);
        put_markup(out, line->quantity);
    }
    fputs("</summary>\n<div class=\"wide\"><table>\n<tr><th class=\"text\">Receiver"
          "<th class=\"text\">Decodes",
          out);
    for (size_t i = 0; i < line->count; i++)
        put_x(out, &line->samples[i]);
    fputs(isfinite(line->samples->x) ? "" : "<th>FER", out);
    decode_name decode;
    json_object_foreach(nodes, decode.node, node) {
        json_object_foreach(field_at(node, "decodes"), decode.sender, figures) {
            put_receiver(out, line, decode);
        }
    }
    fputs("</table></div></details>\n", out);
}

static double offset_at(const sample *at, const char *key) {
    return value_number(json_object_get(field_at(sample_first(at), "values"), key)) - at->x;
}

static void put_moving_keys(FILE *out, const curve *line) {
    enum { MOST = 4 };
    size_t count = json_array_size(line->keys);
    for (size_t i = 0; i < count && i < MOST; i++) {
        const char *key = value_text(json_array_get(line->keys, i));
        fputs(i == 0 ? "<p class=\"note\">Varied: " : i == 1 ? ", and with it " : ", ", out);
        put_markup(out, key);
        double offset = offset_at(line->samples, key);
        for (size_t j = 1; j < line->count; j++)
            offset = fabs(offset_at(&line->samples[j], key) - offset) < 1e-6 ? offset : NAN;
        if (fabs(offset) > 1e-6)
            fprintf(out, " (%g %s)", fabs(offset), offset > 0 ? "higher" : "lower");
    }
    if (count > MOST)
        fprintf(out, " and %zu more", count - MOST);
    fputs(count ? ".</p>\n" : "", out);
}

void put_curve_tables(FILE *out, const report_data *data, const curve *line) {
    put_moving_keys(out, line);
    size_t seeds = 0;
    for (size_t i = 0; i < line->count; i++)
        if (json_array_size(line->samples[i].runs) > seeds)
            seeds = json_array_size(line->samples[i].runs);
    if (seeds > 1)
        fprintf(out,
                "<p class=\"note\">Counts are pooled over up to %zu seeds. Times are those of the "
                "first.</p>\n",
                seeds);
    put_rates(out, data, line);
    put_receivers(out, line);
    if (!sample_is_weighted(line->samples))
        put_times(out, line);
}
