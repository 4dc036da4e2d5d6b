#include "cli/report/page/page.h"

#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/report/escape.h"
#include "cli/report/estimate.h"

#include <string.h>

static void put_text(FILE *out, const char *text) {
    fputc(',', out);
    put_csv_text(out, text);
}

static void put_estimate(FILE *out, chart_point estimate) {
    put_csv_number(out, estimate.y);
    put_csv_number(out, estimate.low);
    put_csv_number(out, estimate.high);
}

// The key that has the value x, in the unit of --x-unit.
static void put_key(FILE *out, const curve *line, const sample *at) {
    const char *key = line->keys ? field_text(line->keys, "0") : line->quantity;
    const char *dot = at->shift_db != 0 ? strrchr(key, '.') : NULL;
    char *shown =
        dot ? string_format("%.*s.%s", (int)(dot - key), key, line->quantity) : string_copy(key);
    put_text(out, shown);
    free(shown);
}

static void put_row(FILE *out, const report_data *data, const curve *line, const sample *at) {
    static const char *const fields[] = {
        "outage.theory",  "theory.no_relay_outage", "goodput_mbps",  "latency_ms.p50",
        "latency_ms.p99", "latency_ms.p999",        "latency_ms.max"};
    const json_t *run = sample_first(at);
    decode_name decode = sample_goal(at, data->node);
    put_csv_text(out, line->label);
    put_key(out, line, at);
    put_csv_number(out, at->x);
    put_text(out, field_text(run, "mode"));
    fprintf(out, ",%zu,%.0f", json_array_size(at->runs), sample_total(at, "frames.sent"));
    put_csv_number(out, sample_total(at, "frames.outage"));
    put_csv_number(out, sample_total(at, "frames.wrong"));
    put_estimate(out, estimate_outage(at));
    put_text(out, decode.node);
    put_estimate(out, estimate_fer(at, decode));
    put_estimate(out, estimate_ber(at, decode));
    put_csv_number(out, estimate_iterations(at, decode));
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        put_csv_number(out, field_number(run, fields[i]));
    put_text(out, field_text(run, "outage.interval"));
    fprintf(out, ",%d", sample_is_reliable(at));
    static const char *const latencies[] = {"p50", "p99"};
    for (size_t i = 0; i < COUNT_OF(latencies); i++) {
        put_csv_number(out, estimate_latency(at, latencies[i]).low);
        put_csv_number(out, estimate_latency(at, latencies[i]).high);
    }
    put_csv_number(out, field_number(run, "outage.unseen_floor"));
    put_csv_number(out, field_number(run, "theory.normal_approximation"));
    put_csv_number(out, field_number(run, "air.symbols_per_frame"));
    put_csv_number(out, field_number(run, "air.bits_per_symbol"));
    put_csv_number(out, estimate_relay_bits(at));
    fputc('\n', out);
}

char *points_csv(const report_data *data) {
    draft_text table;
    FILE *out = draft_open(&table);
    fputs("curve,key,x,mode,seeds,frames,outages,wrong,outage,outage_low,outage_high,node,fer,"
          "fer_low,fer_high,ber,ber_low,ber_high,mean_iterations,ideal_outage,"
          "ideal_no_relay_outage,goodput_mbps,p50_ms,p99_ms,p999_ms,max_ms,interval,"
          "interval_reliable,p50_low_ms,p50_high_ms,p99_low_ms,p99_high_ms,unseen_floor,"
          "normal_approximation,symbols_per_frame,bits_per_symbol,relay_bits_per_frame\n",
          out);
    for (const curve *line = data->curves; line < data->curves + data->curve_count; line++)
        for (size_t i = 0; i < line->count; i++)
            put_row(out, data, line, &line->samples[i]);
    return draft_close(&table);
}
