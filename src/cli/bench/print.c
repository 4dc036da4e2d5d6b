// The benchmarks' figures as tables.
#include "base/memory.h"
#include "cli/bench/rounds.h"

#include <stdio.h>

static const char *text_at(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

static void print_decoder(const json_t *figures) {
    printf("\nDecoder, on one thread: %.0f frames at %.2f dB\n", figure_at(figures, "frames"),
           figure_at(figures, "snr_db"));
    printf("%29s %4.0f iterations %18s to convergence\n", "",
           figure_at(figures, "fixed_iterations"), "");
    puts("  algorithm    kernel    batch  G edges/s  alone  x reference    ms/frame     Mb/s  x "
         "reference "
         " iterations  errors");
    const json_t *results = json_object_get(figures, "results");
    for (size_t i = 0; i < json_array_size(results); i++) {
        const json_t *row = json_array_get(results, i),
                     *converging = json_object_get(row, "to_convergence");
        printf("  %-12s %-9s %5.0f %10.2f %6.2f %12.1f %11.3f %8.1f %12.1f %11.1f %7.0f\n",
               text_at(row, "algorithm"), text_at(row, "kernel"), figure_at(row, "batch_size"),
               figure_at(row, "fixed.edge_updates_per_second") / 1e9,
               figure_at(row, "fixed_alone.edge_updates_per_second") / 1e9,
               figure_at(row, "fixed.times_reference"), figure_at(converging, "ms_per_frame"),
               figure_at(converging, "information_mbps"), figure_at(converging, "times_reference"),
               figure_at(converging, "mean_iterations"), figure_at(converging, "frame_errors"));
    }
}

static void print_encoder(const json_t *figures) {
    printf("\nEncoder, with the CRC and the outer code: %.4f ms a frame, %.0f Mb/s of payload\n",
           figure_at(figures, "ms_per_frame"), figure_at(figures, "payload_mbps"));
}

static void print_channel(const json_t *figures) {
    printf("\nChannel: %.2f G samples/s with noise added, %.2f G samples/s demodulated\n",
           figure_at(figures, "transmit.samples_per_second") / 1e9,
           figure_at(figures, "demodulate.samples_per_second") / 1e9);
}

static const struct {
    const char *label, *key;
    double scale;
    int decimals;
} pipeline_rows[] = {
    {"simulate, one thread: frames/s", "one_thread_frames_per_second", 1, 0},
    {"  CPU time outside decoding, %", "share_outside_decoding", 100, 1},
    {"  relay's plus destination's decode, ms", "decode_ms", 1, 3},
    {"  all the work on a frame, ms", "work_ms", 1, 3},
    {"simulate, two threads: frames/s", "two_thread_frames_per_second", 1, 0},
    {"  times one thread", "two_threads_over_one", 1, 2},
    {"live, unpaced: frames/s", "live_frames_per_second", 1, 0},
    {"  of simulate's two threads, %", "live_over_simulate", 100, 0},
    {"  the floor, with bare processes: frames/s", "floor_frames_per_second", 1, 0},
    {"  time a frame, over the floor plus the work", "frame_time_over_floor_and_work", 1, 2},
    {"  goodput, Mb/s", "goodput_mbps", 1, 1},
    {"  source's peak memory, MB", "source_peak_bytes", 1e-6, 1},
    {"  relay's peak memory, MB", "relay_peak_bytes", 1e-6, 1},
    {"  destination's peak memory, MB", "dest_peak_bytes", 1e-6, 1},
    {"live, a quarter of that: median latency, ms", "latency_p50_ms", 1, 3},
    {"  times simulate's two decodes", "latency_over_decode", 1, 2},
    {"  times its own two decodes", "latency_over_own_decodes", 1, 2},
    {"  the floor, with bare processes, ms", "floor_latency_p50_ms", 1, 3},
    {"  times the floor plus the work", "latency_over_floor_and_work", 1, 2},
    {"  99th percentile, ms", "latency_p99_ms", 1, 3},
    {"  outage, %", "quarter_load_outage", 100, 2},
};

static void print_pipeline(const json_t *figures) {
    json_t *networks = json_object_get(figures, "networks"), *network;
    const char *name;
    printf("\nPipeline; cores used: %-24.0f", figure_at(figures, "cores"));
    json_object_foreach(networks, name, network) printf(" %14s", name);
    for (size_t i = 0; i < COUNT_OF(pipeline_rows); i++) {
        printf("\n  %-44s", pipeline_rows[i].label);
        json_object_foreach(networks, name, network)
            printf(" %14.*f", pipeline_rows[i].decimals,
                   pipeline_rows[i].scale * figure_at(network, pipeline_rows[i].key));
    }
    putchar('\n');
}

void bench_print(const json_t *report) {
    static const struct {
        const char *key;
        void (*print)(const json_t *figures);
    } parts[] = {{"decoder", print_decoder},
                 {"encoder", print_encoder},
                 {"channel", print_channel},
                 {"pipeline", print_pipeline}};
    printf("Kernel     %s\nRounds     %.0f\n", text_at(report, "kernel"),
           figure_at(report, "rounds"));
    const json_t *subject = json_object_get(report, "code");
    if (subject)
        printf("Code       %s: %.0f bits, rate %.4f, %.0f edges\n", text_at(subject, "name"),
               figure_at(subject, "length"), figure_at(subject, "rate"),
               figure_at(subject, "edges"));
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (json_object_get(report, parts[i].key))
            parts[i].print(json_object_get(report, parts[i].key));
}
