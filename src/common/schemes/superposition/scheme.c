// Superposition as an access scheme: what it tells `check`, the peers and the summary.
#include "base/json.h"
#include "network/canonical.h"
#include "schemes/superposition/superposition.h"

#include <math.h>

static void list_settings(const topology *network, settings_list *out) {
    settings_add_number(out, "superposition.alpha", superposition_of(network)->alpha);
    settings_add_number(out, "superposition.group", superposition_of(network)->group);
}

static bool joins_next(const topology *network, uint64_t frame) {
    return !superposition_ends_group(network, frame);
}

static double mean_gain(const topology_link *link) {
    return channel_amplitude((channel_state){.snr_db = link->radio.snr_db});
}

static channel_state mean_channel(const topology *network, const topology_link *link) {
    if (link->from == 0)
        return mixture_fresh_channel(superposition_levels(network, mean_gain(link)), true);
    mixture_levels levels =
        superposition_levels(network, mean_gain(&network->links[SOURCE_TO_DEST]));
    levels.bin += mean_gain(link);
    return mixture_bin_channel(levels);
}

static json_t *describe(const topology *network) {
    const superposition_settings *settings = superposition_of(network);
    return json_pack("{sf sI sf}", "alpha", settings->alpha, "group", (json_int_t)settings->group,
                     "efficiency", superposition_efficiency(network));
}

static void explain(const topology *network, FILE *out) {
    fprintf(out,
            "  The SNRs are those left by superposition, with alpha %g. Closing blocks take\n"
            "  %.3g%% of the air time, which the rates do not count.\n",
            superposition_of(network)->alpha, 100 * (1 - superposition_efficiency(network)));
}

static json_t *outline(const topology *network) {
    return json_pack("{so}", "code", json_text(network->nodes[0].code_name));
}

static double number(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

// The source's rate over all the symbols on the air, those of the closing blocks included.
static void summarise(json_t *field, const json_t *summary, figure_total closing) {
    const json_t *sent = json_object_get(json_object_get(summary, "codes"),
                                         json_string_value(json_object_get(field, "code")));
    double frames = (double)closing.known;
    double symbols = frames * number(sent, "length") + closing.sum;
    if (symbols == 0)
        symbols = NAN;
    json_object_update_new(
        field, json_pack("{sI so so}", "closing_blocks", (json_int_t)closing.nonzero,
                         "closing_share", json_figure(closing.sum / symbols), "net_rate",
                         json_figure(frames * number(sent, "payload_bits") / symbols)));
}

static void print_summary(const json_t *field, FILE *out) {
    if (json_is_number(json_object_get(field, "net_rate")))
        fprintf(out, "Air time   %.0f closing blocks took %.3g%%, which leaves net rate %.4f\n",
                number(field, "closing_blocks"), 100 * number(field, "closing_share"),
                number(field, "net_rate"));
}

const access_scheme access_superposition = {
    .key = "superposition",
    .signals_add = true,
    .messages_per_frame = 3, // the relay gets two blocks a frame, and perhaps a closing block
    .front_end = &superposition_front_end,
    .compile = superposition_compile,
    .fit_codes = superposition_fit_codes,
    .list_settings = list_settings,
    .joins_next = joins_next,
    .mean_channel = mean_channel,
    .outage = superposition_outage,
    .describe = describe,
    .explain = explain,
    .overhead_column = "superposition.closing_symbols",
    .outline = outline,
    .summarise = summarise,
    .print_summary = print_summary,
};
