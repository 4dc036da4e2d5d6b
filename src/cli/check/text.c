#include "cli/check/check.h"
#include "network/air.h"
#include "network/scheme.h"
#include "network/theory/finite_length.h"
#include "network/theory/theory.h"
#include "radio/modem/modem.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 100, CELL_SIZE = 80 };

typedef struct {
    const topology *network;
    FILE *out;
    int name_width;
    int column; // of a node's paragraph
} printer;

static const char *name_of(const printer *self, int node) {
    return self->network->nodes[node].name;
}

static void say(printer *self, const char *format, ...) PRINTF_LIKE(2, 3);

// Continues a node's paragraph, on a new line if the phrase does not fit.
static void say(printer *self, const char *format, ...) {
    char phrase[200];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(phrase, sizeof phrase, format, arguments);
    va_end(arguments);
    if (self->column + length > LINE_WIDTH && phrase[0] == ' ')
        self->column = fprintf(self->out, "\n%*s", self->name_width + 5, "") - 1;
    self->column += fprintf(self->out, "%s", phrase);
}

static void start_sentence(printer *self) {
    self->column = fprintf(self->out, "\n%*s", self->name_width + 3, "") - 1;
}

static void say_item(printer *self, const char *name, size_t index, size_t count) {
    say(self, " %s%s%s", index && index + 1 == count ? "and " : "", name,
        index + 2 < count ? "," : "");
}

static void say_plan(printer *self, const topology_node *node) {
    size_t said = 0;
    for (size_t i = 0; i < node->step_count; i++) {
        const plan_step *step = &node->steps[i];
        if (!step->decodes && !step->helper_count && i + 1 < node->step_count)
            continue; // it needs no decode of its own, and is named where it helps
        if (said++)
            say(self, ",");
        say(self, " %s %s",
            said > 1        ? "then"
            : step->decodes ? "decodes"
            : step->link    ? "receives"
                            : "recovers",
            name_of(self, step->sender));
        if (step->helper_count)
            say(self, " with the help of");
        for (size_t j = 0; j < step->helper_count; j++)
            say_item(self, name_of(self, node->steps[step->helpers[j]].sender), j,
                     step->helper_count);
    }
}

static void say_scheme(printer *self, const topology_node *relay) {
    char *phrases = relay->scheme->explain(self->network, relay), *rest = phrases;
    say(self, relay->on_demand ? " offers" : " sends");
    while (rest)
        say(self, " %s", strsep(&rest, "\n"));
    free(phrases);
}

static void say_message(printer *self, int index) {
    const topology *network = self->network;
    const topology_node *node = &network->nodes[index];
    if (node->role == ROLE_SOURCE)
        say(self, " sends %u bits a frame", (unsigned)node->message_bits);
    else
        say_scheme(self, node);
    if (node->code && node->gives != GIVES_SAMPLES && node->gives != GIVES_RUNGS)
        say(self, " in code %s", node->code_name);
    size_t count = 0;
    for (size_t i = 0; i < network->link_count; i++)
        count += network->links[i].from == index;
    say(self, count ? " to" : " to nobody");
    for (size_t i = 0, said = 0; i < network->link_count; i++)
        if (network->links[i].from == index)
            say_item(self, name_of(self, network->links[i].to), said++, count);
}

static void print_nodes(printer *self) {
    uint64_t expected = theory_expected_nodes(self->network);
    fprintf(self->out, "\nWho decodes what\n");
    for (int i = 0; i < self->network->node_count; i++) {
        const topology_node *node = &self->network->nodes[i];
        self->column = fprintf(self->out, "  %-*s ", self->name_width, node->name);
        say_plan(self, node);
        if (!(expected >> i & 1))
            say(self, node->down ? " [down]" : " [expected to fail]");
        if (node->role == ROLE_RELAY)
            start_sentence(self);
        if (node->role != ROLE_DEST)
            say_message(self, i);
        fputc('\n', self->out);
    }
}

static bool is_first_user(const topology *network, int node) {
    for (int i = 0; i < node; i++)
        if (network->nodes[i].code &&
            strcmp(network->nodes[i].code_name, network->nodes[node].code_name) == 0)
            return false;
    return true;
}

static void print_codes(const printer *self) {
    fprintf(self->out, "\n%-14s %8s %8s %7s %9s\n", "Codes", "length", "payload", "rate",
            "net rate");
    for (int i = 0; i < self->network->node_count; i++) {
        const topology_node *node = &self->network->nodes[i];
        if (!node->code || !is_first_user(self->network, i))
            continue;
        const code_facts *facts = code_describe(node->code);
        fprintf(self->out, "  %-12s %8u %8u %7.4f %9.4f\n", node->code_name,
                (unsigned)facts->length, (unsigned)facts->payload_bits, facts->rate,
                facts->net_rate);
    }
}

static const char *cell(char text[CELL_SIZE], const char *mark, int digits, double value) {
    if (isfinite(value))
        snprintf(text, CELL_SIZE, "%s%.*f", mark, digits, value);
    return isfinite(value) ? text : "-";
}

static void print_figures(const printer *self, const topology_link *link) {
    link_margin margin = margin_of_link(self->network, link);
    bool bound = margin.threshold_is_bound;
    length_margin at_length = margin_at_length(self->network, link, &margin);
    char cells[7][CELL_SIZE], sign[3];
    snprintf(sign, sizeof sign, "%s%s", bound ? ">" : "", at_length.margin_db >= 0 ? "+" : "");
    fprintf(self->out, " %7s %8s %7s %7s %9s %6s %7s", cell(cells[0], "", 2, margin.snr_db),
            cell(cells[1], "", 4, margin.capacity), cell(cells[2], "", 4, margin.rate),
            cell(cells[3], "", 2, margin.limit_db),
            cell(cells[4], bound ? "<" : "", 2, margin.threshold_db),
            cell(cells[5], "", 2, at_length.penalty_db),
            cell(cells[6], sign, 2, at_length.margin_db));
    if (isnan(margin.threshold_db) && !isnan(margin.limit_db))
        fputs("  over the limit", self->out);
    if (margin.enough && !at_length.enough)
        fputs("  [too weak for this length]", self->out);
}

static void print_remarks(const printer *self, const topology_link *link) {
    const radio_model *radio = &link->radio;
    FILE *out = self->out;
    double distance_m = topology_distance_m(self->network, link);
    if (!isnan(distance_m))
        fprintf(out, "  %.4g m", distance_m);
    if (radio->modulation)
        fprintf(out, "  %s", modem_of(radio->modulation)->title);
    if (radio->erases)
        fprintf(out, "  erases %g", radio->erasure);
    if (radio->trace)
        fprintf(out, "  trace of %zu frames", radio->trace->count);
    if (radio->fading == FADING_RAYLEIGH)
        fputs("  Rayleigh", out);
    if (radio->fading == FADING_RICIAN)
        fprintf(out, "  Rician, K %.3g", radio->k_factor);
    if (radio->blocks == FADING_EVERY_SYMBOL)
        fputs(" at every symbol", out);
    else if (radio->blocks > 1)
        fprintf(out, " in %u blocks", (unsigned)radio->blocks);
    if (radio->shadowing_db > 0)
        fprintf(out, "  shadowing %g dB", radio->shadowing_db);
    if (link->rate_mbps > 0)
        fprintf(out, "  %g Mb/s", link->rate_mbps);
    if (link->loss > 0)
        fprintf(out, "  loses %g", link->loss);
    if (link->delay_ms > 0)
        fprintf(out, "  delay %g ms", link->delay_ms);
    if (link->down)
        fputs("  [down]", out);
    if (!topology_step_of(self->network, link))
        fputs("  [not used]", out);
}

static void print_links(const printer *self) {
    const topology *network = self->network;
    int width = self->name_width;
    fprintf(self->out, "\n%-*s %7s %8s %7s %7s %9s %6s %7s\n", 2 * width + 6, "Links", "SNR",
            "capacity", "rate", "limit", "threshold", "length", "margin");
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        fprintf(self->out, "  %-*s -> %-*s", width, name_of(self, link->from), width,
                name_of(self, link->to));
        if (link->digital)
            fputs(" digital", self->out);
        else
            print_figures(self, link);
        print_remarks(self, link);
        fputc('\n', self->out);
    }
    fputs("  Rate is what the link must carry once the help has arrived, in bits per code bit.\n"
          "  Length is what a code this short needs on top, to lose at most 1 frame in 1,000.\n"
          "  SNR, Shannon limit, threshold, length and margin are in dB.\n",
          self->out);
    bool more_than_bins = false;
    for (int i = 1; i < network->node_count; i++)
        more_than_bins |= network->nodes[i].gives != GIVES_BINS;
    if (more_than_bins)
        fputs("  Only bins count as help here. Each link is shown without the relays' samples and "
              "messages.\n",
              self->out);
    if (network->access->explain)
        network->access->explain(network, self->out);
}

static void print_positions(const printer *self) {
    const char *heading = "\nPositions, in metres\n";
    for (int i = 0; i < self->network->node_count; i++) {
        const topology_node *node = &self->network->nodes[i];
        if (!node->has_position)
            continue;
        fprintf(self->out, "%s  %-*s [%g, %g]\n", heading, self->name_width, node->name,
                node->position[0], node->position[1]);
        heading = "";
    }
}

static void print_air(const printer *self) {
    const topology *network = self->network;
    if (!(air_busiest_ms(network) > 0))
        return;
    fprintf(self->out, "\nAir time, at %g symbols a second, %s duplex\n", network->air.symbol_rate,
            network->air.full_duplex ? "full" : "half");
    for (int i = 0; i < network->node_count; i++)
        if (air_symbols(network, i))
            fprintf(self->out, "  %-*s %8" PRIu64 " symbols in %.4g ms\n", self->name_width,
                    name_of(self, i), air_symbols(network, i),
                    (double)air_slot_ns(network, i) / 1e6);
    fprintf(self->out, "  When all of them send, %.4g frames fit into a second.\n",
            1e3 / air_busiest_ms(network));
}

static void print_theory(const printer *self) {
    const topology *network = self->network;
    double outage = theory_outage(network, 0);
    bool has_relays = false;
    for (int i = 0; i < network->node_count; i++)
        has_relays |= network->nodes[i].role == ROLE_RELAY;
    fprintf(self->out, "\nTheory\n  The source sends at rate %.4f.%s allows %.4f",
            code_describe(network->nodes[0].code)->rate,
            isnan(outage) ? " Theory" : " On the mean channels, theory",
            theory_rate(network, true));
    if (has_relays)
        fprintf(self->out, "\n  with these relays' bits, and %.4f without them",
                theory_rate(network, false));
    fputs(".\n", self->out);
    if (!isnan(outage))
        fprintf(self->out, "  With codes at the Shannon limits, the outage would be %.3g.\n",
                outage);
    double at_length = theory_outage_at_length(network);
    if (!isnan(at_length))
        fprintf(self->out,
                "  With the best codes of these lengths, the outage would be %s %.3g\n"
                "  (the normal approximation).\n",
                at_length < 1e-12 ? "below" : "about", fmax(at_length, 1e-12));
}

void check_print(const topology *network, FILE *out) {
    printer self = {.network = network, .out = out};
    for (int i = 0; i < network->node_count; i++)
        if ((int)strlen(network->nodes[i].name) > self.name_width)
            self.name_width = (int)strlen(network->nodes[i].name);
    fprintf(out, "The topology is valid: %d nodes and %zu link%s.\n", network->node_count,
            network->link_count, network->link_count == 1 ? "" : "s");
    print_codes(&self);
    print_nodes(&self);
    print_positions(&self);
    print_links(&self);
    print_air(&self);
    print_theory(&self);
}
