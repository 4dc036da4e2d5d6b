// A whole network on two cores: simulated, live at full load, and live at a quarter of that. Each
// live run is followed by its floor.
#include "base/cpu.h"
#include "base/json.h"
#include "base/memory.h"
#include "cli/bench/floor.h"
#include "cli/bench/rounds.h"
#include "cli/testbed/testbed.h"
#include "sim/simulation.h"

#include <math.h>
#include <sched.h>

enum { CORES = 2, FEWEST_FRAMES = 8 };

typedef struct {
    const char *name, *code;
    double relay_snr_db, dest_snr_db;
    unsigned probe_frames; // enough to tell how many fit a run
} network_spec;

// As deploy/topologies has them.
static const network_spec networks[] = {
    {"single-relay", "{ensemble: A, length: 100000}", 3.35, 2.55, 16},
    {"short-frames", "{ensemble: short, length: 4000}", 4.4, 1.8, 400},
};

typedef enum { ONE_THREAD, TWO_THREADS, FULL_LOAD, QUARTER_LOAD, RUN_KINDS } run_kind;

static timeline *network_create(const network_spec *spec, double frames, double frames_per_second,
                                failure *why) {
    char *pace = frames_per_second > 0 ? string_format(", frames_per_second: %f", frames_per_second)
                                       : string_copy("");
    char *text = string_format(
        "version: 1\n"
        "seed: 1\n"
        "codes: {main: %s}\n"
        "nodes:\n"
        "  src: {role: source, code: main, to: {r1: {snr_db: %g}, dst: {snr_db: %g}}}\n"
        "  r1: {role: relay, helps: src, to: {dst: {digital: true}}}\n"
        "  dst: {role: dest}\n"
        "traffic: {frames: %.0f%s}\n",
        spec->code, spec->relay_snr_db, spec->dest_snr_db, fmax(frames, FEWEST_FRAMES), pace);
    timeline *history = timeline_parse(spec->name, text, NULL, 0, why);
    free(pace);
    free(text);
    return history;
}

static bool add_floor(const bench_setup *setup, timeline *history, json_t *summary, failure *why) {
    const topology *network = timeline_at(history, 0);
    floor_figures bare;
    bool done = floor_measure(network, setup->interrupt, &bare, why);
    topology_release(network);
    if (done)
        json_object_set_new(summary, "floor",
                            json_pack("{so so}", "frames_per_second",
                                      json_figure(bare.frames_per_second), "latency_p50_ms",
                                      json_figure(bare.latency_p50_ms)));
    return done;
}

// The run's summary, or NULL. `rate` is the frames a second that it should manage, or is paced at.
static json_t *run_once(const bench_setup *setup, const network_spec *spec, run_kind kind,
                        double rate, failure *why) {
    timeline *history =
        network_create(spec, rate * setup->seconds, kind == QUARTER_LOAD ? rate : 0, why);
    if (!history)
        return NULL;
    json_t *summary = NULL;
    bool done =
        kind >= FULL_LOAD
            ? testbed_run(&(testbed_setup){.history = history, .interrupt = setup->interrupt},
                          &summary, why)
            : simulation_run(&(simulation_setup){.history = history,
                                                 .threads = kind == ONE_THREAD ? 1 : CORES,
                                                 .interrupt = setup->interrupt},
                             &summary, why);
    done =
        done && (kind < FULL_LOAD || *setup->interrupt || add_floor(setup, history, summary, why));
    timeline_destroy(history);
    if (done && !*setup->interrupt)
        return summary;
    json_decref(summary);
    return NULL;
}

static double simulated_rate(const json_t *summary) {
    return figure_at(summary, "simulation.frames_per_wall_second");
}

// Every ratio is taken within the round.
static json_t *describe_round(json_t *const *runs) {
    const json_t *one = runs[ONE_THREAD], *full = runs[FULL_LOAD], *quarter = runs[QUARTER_LOAD];
    double decoding_s = figure_at(one, "simulation.decoding_cpu_s");
    double decode_ms = 1e3 * decoding_s / figure_at(one, "frames.sent");
    double two_rate = simulated_rate(runs[TWO_THREADS]);
    double live_rate = figure_at(full, "frames_per_second"),
           latency_ms = figure_at(quarter, "latency_ms.p50");
    double live_decode_ms = figure_at(quarter, "latency_stages_ms.relays.p50") +
                            figure_at(quarter, "latency_stages_ms.dest.p50");
    double work_ms = 1e3 * figure_at(one, "simulation.cpu_s") / figure_at(one, "frames.sent");
    double floor_rate = figure_at(full, "floor.frames_per_second"),
           floor_ms = figure_at(quarter, "floor.latency_p50_ms");
    const struct {
        const char *name;
        double value;
    } figures[] = {
        {"one_thread_frames_per_second", simulated_rate(one)},
        {"share_outside_decoding", 1 - decoding_s / figure_at(one, "simulation.cpu_s")},
        {"two_thread_frames_per_second", two_rate},
        {"two_threads_over_one", two_rate / simulated_rate(one)},
        {"live_frames_per_second", live_rate},
        {"live_over_simulate", live_rate / two_rate},
        {"goodput_mbps", figure_at(full, "goodput_mbps")},
        {"source_peak_bytes", figure_at(full, "nodes.src.peak_memory_bytes")},
        {"relay_peak_bytes", figure_at(full, "nodes.r1.peak_memory_bytes")},
        {"dest_peak_bytes", figure_at(full, "nodes.dst.peak_memory_bytes")},
        {"decode_ms", decode_ms},
        {"latency_p50_ms", latency_ms},
        {"latency_p99_ms", figure_at(quarter, "latency_ms.p99")},
        {"latency_over_decode", latency_ms / decode_ms},
        {"latency_over_own_decodes", latency_ms / live_decode_ms},
        {"work_ms", work_ms},
        {"floor_frames_per_second", floor_rate},
        {"floor_latency_p50_ms", floor_ms},
        {"frame_time_over_floor_and_work", (1 / live_rate) / (1 / floor_rate + 1 / two_rate)},
        {"latency_over_floor_and_work", latency_ms / (floor_ms + work_ms)},
        {"quarter_load_outage", figure_at(quarter, "outage.rate")},
    };
    json_t *round = json_object();
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        json_object_set_new(round, figures[i].name, json_figure(figures[i].value));
    return round;
}

// Each run's pace sizes the next; `*rate` is that of one thread.
static json_t *run_round(const bench_setup *setup, const network_spec *spec, double *rate,
                         failure *why) {
    json_t *runs[RUN_KINDS] = {0}, *round = NULL;
    if ((runs[ONE_THREAD] = run_once(setup, spec, ONE_THREAD, *rate, why)) &&
        (runs[TWO_THREADS] = run_once(setup, spec, TWO_THREADS, CORES * *rate, why)) &&
        (runs[FULL_LOAD] =
             run_once(setup, spec, FULL_LOAD, simulated_rate(runs[TWO_THREADS]), why)) &&
        (runs[QUARTER_LOAD] = run_once(setup, spec, QUARTER_LOAD,
                                       figure_at(runs[FULL_LOAD], "frames_per_second") / 4, why))) {
        round = describe_round(runs);
        *rate = simulated_rate(runs[ONE_THREAD]);
    }
    for (size_t i = 0; i < RUN_KINDS; i++)
        json_decref(runs[i]);
    return round;
}

static json_t *medians_of(json_t *rounds) {
    json_t *medians = json_object(), *first;
    const char *name;
    json_object_foreach(json_array_get(rounds, 0), name, first) {
        double values[BENCH_MAX_ROUNDS];
        size_t known = 0;
        for (size_t i = 0; i < json_array_size(rounds); i++) {
            values[known] = figure_at(json_array_get(rounds, i), name);
            known += !isnan(values[known]);
        }
        json_object_set_new(medians, name, json_figure(known ? median_of(values, known) : NAN));
    }
    json_object_set(medians, "rounds", rounds);
    return medians;
}

static json_t *measure_network(const bench_setup *setup, const network_spec *spec, failure *why) {
    json_t *probe = run_once(setup, spec, ONE_THREAD, spec->probe_frames / setup->seconds, why);
    if (!probe)
        return NULL;
    double rate = simulated_rate(probe);
    json_decref(probe);
    json_t *rounds = json_array();
    bool going = true;
    for (unsigned i = 0; going && round_begins(setup, spec->name, i); i++)
        going = json_array_append_new(rounds, run_round(setup, spec, &rate, why)) == 0;
    json_t *figures = going ? medians_of(rounds) : NULL;
    json_decref(rounds);
    return figures;
}

// The daemons inherit the choice, and size their pools by it.
static void keep_to_two_cores(const cpu_set_t *allowed) {
    cpu_set_t chosen;
    CPU_ZERO(&chosen);
    for (int core = 0; core < CPU_SETSIZE && CPU_COUNT(&chosen) < CORES; core++)
        if (CPU_ISSET(core, allowed))
            CPU_SET(core, &chosen);
    sched_setaffinity(0, sizeof chosen, &chosen);
}

json_t *bench_pipeline(const bench_setup *setup, failure *why) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        keep_to_two_cores(&allowed);
    json_t *measured = json_object();
    for (const network_spec *spec = networks; spec < networks + COUNT_OF(networks); spec++) {
        if (json_object_set_new(measured, spec->name, measure_network(setup, spec, why)) != 0) {
            json_decref(measured);
            return NULL;
        }
    }
    return json_pack("{si sf so}", "cores", cpu_count(), "seconds", setup->seconds, "networks",
                     measured);
}
