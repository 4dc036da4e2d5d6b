#include "base/memory.h"
#include "base/numeric/random.h"
#include "support/networks.h"
#include "support/testing.h"

#include <string.h>

// The first `old` of small_network becomes `typed`, and the message has the line and both parts.
static const struct {
    const char *old, *typed;
    int line;
    const char *cause, *advice;
} mistakes[] = {
    {"version: 1", "version: 2", 1, "version 1, not '2'", "newer bilayer"},
    {"seed: 1", "sead: 1", 2, "unknown key 'sead'", "'seed'"},
    {"2.55", "2,5", 11, "decimal comma", "write 2.5"},
    {"snr_db: 2.55", "snr: 3", 11, "unknown key 'snr'", "'snr_db'"},
    {"2.55", "2.55, ebn0_db: 2", 11, "'snr_db' and 'ebn0_db' exclude", "keep one"},
    {"2.55", "2.55, snr_db: 2", 11, "duplicate key", "remove"},
    {"2.55", ".nan", 11, "not '.nan'", "from -200 to 200"},
    {"{snr_db: 2.55}", "2.55", 11, "a link is a map", "dst: {snr_db: 3}"},
    {"{snr_db: 2.55}", "{delay_ms: 1}", 11, "has no channel", "give it snr_db"},
    {"2.55", "2.55, loss: 0.1", 11, "only for a digital link", "remove"},
    {"2.55", "2.55, fading: rician", 11, "K factor", "k_db: 6"},
    {"2.55", "2.55, fading: raleigh", 11, "cannot be 'raleigh'", "'rayleigh'"},
    {"snr_db: 2.55", "erasure: 50", 11, "not '50'", "from 0 to 1"},
    {"snr_db: 2.55", "trace: absent.csv", 11, "/lab/absent.csv", ""},
    {"dst: {snr", "dts: {snr", 11, "unknown node 'dts'", "src, r1, dst"},
    {"      dst: {snr_db: 2.55}\n", "", 17, "no link from it", "nodes.src.to"},
    {"true", "true, snr_db: 3", 17, "only for a radio link", "remove"},
    {"true", "flase", 17, "not 'flase'", "true or false"},
    {"digital: true", "snr_db: 3", 12, "'r1' has a radio link", "add 'code:'"},
    {"dst: {digital", "src: {digital", 17, "cannot lead to the source", "remove"},
    {"helps: src", "helps: r1", 14, "cycle of 'helps': r1 helps r1", "help the source"},
    {"helps: src", "helps: dst", 14, "sends no word", "'helps' names"},
    {"    helps: src\n", "", 12, "helps nobody", "add 'helps:'"},
    {"    layer: A\n", "", 12, "which layer", "A, E"},
    {"layer: A", "layer: B", 15, "no layer 'B'", "A, E"},
    {"layer: A", "layers: [A, 1]", 15, "listed twice", "remove"},
    {"layer: A", "layer: A\n    forward: upper-bits", 16, "is expurgated", "forward: parity"},
    {"role: dest", "role: source", 18, "both sources", "keep one"},
    {"role: dest", "role: dest\n    down: true", 20, "only for a relay", "remove"},
    {"role: dest", "role: dest\n  DST: {role: dest}", 20, "only in case", "rename"},
    {"role: dest", "role: dest\n  a.b: {role: dest}", 20, "cannot name a node", "letters"},
    {"role: dest", "role: dest\n    address: lab", 20, "no port", "host:port"},
    {"code: main", "code: mian", 8, "unknown code 'mian'", "'main'"},
    {"4000", "auto", 4, "the source uses", "give a number"},
    {", length: 4000", "", 4, "needs a length", "length: 100000"},
    {"AE,", "AE, matrix: h.alist,", 4, "exclude each other", "keep one"},
    {"AE,", "G,", 4, "code 'main': ", "AE"},
    {"frames: 1000", "frames: 0", 20, "not '0'", "from 1 to"},
    {"frames: 1000", "input: a", 20, "needs both", "add 'output'"},
    {"frames: 1000", "input: a, output: a", 20, "overwrite the input", "another file"},
    {"frames: 1000", "tun: {source: a/b, dest: c}", 20, "cannot name an interface", "letters"},
    {"1000}", "1000}\nevents: [{at_s: 1, unset: seed}]", 21, "paced traffic", "frames_per_second"},
    {"1000}", "1000}\nevents: [{frame: 1}]", 21, "an event needs", "set:"},
    {"1000}", "1000}\nevents: [{frame: 1, set: {seed: 2}}]", 21, "the seed cannot", "new run"},
    {"1000}", "1000}\nevents: [{frame: 1, set: {nodes.r1.dwon: 1}}]", 21, "'dwon'", "'down'"},
};

static void expect_refusal(const char *text, const char *const *settings, const char *place,
                           const char *cause, const char *advice) {
    failure why;
    if (network_try(text, settings, &why))
        fail_msg("accepted, but expected: %s", cause);
    assert_int_equal(why.status, STATUS_BAD_INPUT);
    assert_contains(why.message, cause);
    assert_contains(why.message, place);
    assert_contains(why.message, advice);
}

static char *replace(const char *at, size_t length, const char *typed) {
    return string_format("%.*s%s%s", (int)(at - small_network), small_network, typed, at + length);
}

static void mistakes_get_file_line_and_advice(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        const char *at = strstr(small_network, mistakes[i].old);
        assert_non_null(at);
        char *text = replace(at, strlen(mistakes[i].old), mistakes[i].typed);
        char *place = string_format("/lab/net.yaml:%d: ", mistakes[i].line);
        expect_refusal(text, NULL, place, mistakes[i].cause, mistakes[i].advice);
        free(place);
        free(text);
    }
    expect_refusal("", NULL, "/lab/net.yaml:1: ", "not a topology", "bilayer init");
}

static void wrong_settings_are_named(void **state) {
    (void)state;
    const char *cases[][3] = {
        {"seed", "write KEY=VALUE", "snr_db=2"},
        {"seed=", "value is missing", "null"},
        {"nodes..role=dest", "is not a key", "dotted path"},
        {"nodes.scr.to.dst.snr_db=2", "unknown node 'scr'", "spelling"},
        {"nodes.src.to.dst.snr_db=2,5", "not '2,5'", "decimal comma"},
        {"nodes.src.superposition.alpha=0", "not '0'", "to 1"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *place = string_format("--set %s: ", cases[i][0]);
        expect_refusal(small_network, SETTINGS(cases[i][0]), place, cases[i][1], cases[i][2]);
        free(place);
    }
}

static void parts_that_do_not_fit_together_are_refused(void **state) {
    (void)state;
    const char *text = small_network;
    expect_refusal(text, SETTINGS("nodes.r1.address=localhost:7", "nodes.dst.address=127.0.0.1:7"),
                   "nodes.dst.address", "the same address", "a port of its own");
    expect_refusal(text, SETTINGS("nodes.r1.helps=r2", "nodes.r2={role: relay, helps: r1}"),
                   "nodes.r1.helps", "r1 helps r2 helps r1", "help the source");
    expect_refusal(text,
                   SETTINGS("nodes.r2={role: relay, helps: src, to: {r1: {digital: true}}}",
                            "nodes.src.to.r2.snr_db=3", "nodes.r1.to.r2.digital=true"),
                   "--set", "cycle of links", "remove one");
    expect_refusal(text,
                   SETTINGS("codes.hop={ensemble: A, length: 1200}", "nodes.r1.code=hop",
                            "nodes.r1.layer=E", "nodes.r1.to.dst.snr_db=4"),
                   "nodes.r1.code", "does not fit code 'hop'", "length: auto");
    expect_refusal(text, SETTINGS("nodes.r1.on_demand=true", "nodes.r1.to.dst.snr_db=4"),
                   "net.yaml:17", "needs digital links", "digital: true");
    expect_refusal(text, SETTINGS("nodes.src.superposition.alpha=0.5"), "net.yaml:17",
                   "signals add", "r1 -> dst an snr_db");
    expect_refusal(text,
                   SETTINGS("nodes.src.superposition.alpha=0.5", "nodes.r1.to.dst.snr_db=4",
                            "codes.hop={ensemble: A, length: 6000}", "nodes.r1.code=hop"),
                   "nodes.r1.code", "must fit into the source's block", "shorter");
    expect_refusal(
        text, SETTINGS("codes.main={fountain: true, rate: 0.5, length: 2000}", "nodes.r1=null"),
        "net.yaml:11", "only erasures", "'erasure'");
}

// Any value anywhere is either taken, or refused as bad input with a place.
static void random_settings_never_crash(void **state) {
    (void)state;
    static const char *const sections[] = {
        "",           "nodes.",        "nodes.src.",       "nodes.r1.",
        "nodes.dst.", "nodes.src.to.", "nodes.r1.to.dst.", "nodes.src.to.dst.",
        "codes.",     "codes.x.",      "traffic.",         "decoder."};
    static const char *const keys[] = {
        "nodes", "codes",   "events", "traffic", "src",     "r1",      "dst",      "role",
        "to",    "helps",   "code",   "layers",  "forward", "address", "fading",   "superposition",
        "trace", "digital", "udp",    "tun",     "input",   "length",  "ensemble", "fountain"};
    static const char *const values[] = {"null", "{}",   "[]",     "[~]",       "''",
                                         "0",    "true", "[{}]",   "src",       "r1",
                                         "main", "dest", "{a: ~}", "{kind: []}"};
    random_stream stream = {5, 0};
    for (int round = 0; round < 1500; round++) {
        char *setting =
            string_format("%s%s=%s", sections[random_below(&stream, COUNT_OF(sections))],
                          keys[random_below(&stream, COUNT_OF(keys))],
                          values[random_below(&stream, COUNT_OF(values))]);
        failure why;
        timeline *loaded = network_try(
            small_network,
            SETTINGS("codes.main={fountain: true, rate: 0.5, length: 1000, extra_parity: 100}",
                     "nodes.src.to={r1: {erasure: 0}, dst: {erasure: 0}}", "nodes.r1.layer=1",
                     setting),
            &why);
        if (!loaded) {
            assert_int_equal(why.status, STATUS_BAD_INPUT);
            assert_true(strstr(why.message, "--set ") || strstr(why.message, "net.yaml:"));
        }
        timeline_destroy(loaded);
        free(setting);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mistakes_get_file_line_and_advice),
        cmocka_unit_test(wrong_settings_are_named),
        cmocka_unit_test(parts_that_do_not_fit_together_are_refused),
        cmocka_unit_test(random_settings_never_crash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
