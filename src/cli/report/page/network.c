// The network as an arc diagram, which stays readable at any size: every link points right.
#include "cli/report/page/page.h"

#include "cli/experiment/fields.h"
#include "cli/report/chart/line_style.h"
#include "cli/report/escape.h"
#include "radio/modem/modem.h"

#include <math.h>
#include <string.h>

enum { BOX = 26, GAP = 22, LETTER = 8, OPEN_LINKS = 12 };

typedef struct {
    const json_t *nodes, *links;
    double box, middle;
} diagram;

static double place_of(const diagram *self, const json_t *name) {
    size_t index = 0;
    while (index < json_array_size(self->nodes) &&
           !json_equal(field_at(json_array_get(self->nodes, index), "name"), name))
        index++;
    return 1 + self->box / 2 + (double)index * (self->box + GAP);
}

static bool is_digital(const json_t *link) {
    return strcmp(field_text(link, "channel"), "digital") == 0;
}

static double span_of(const diagram *self, const json_t *link) {
    return fabs(place_of(self, field_at(link, "to")) - place_of(self, field_at(link, "from")));
}

static double rise_of(const diagram *self, const json_t *link) {
    return fmin(span_of(self, link) * 0.3, 6 + 3.2 * sqrt(span_of(self, link)));
}

static double highest_rise(const diagram *self, bool digital) {
    double rise = 0;
    size_t index;
    json_t *link;
    json_array_foreach(self->links, index, link) {
        rise = is_digital(link) == digital ? fmax(rise, rise_of(self, link)) : rise;
    }
    return rise + BOX / 2.0 + 3;
}

static void put_arc(FILE *out, const diagram *self, const json_t *link) {
    bool below = is_digital(link);
    double width = span_of(self, link) - 10, rise = rise_of(self, link) * (below ? 4 : -4) / 3;
    fprintf(out, "<path d=\"M%.1f %.1fc0 %.1f %.1f %.1f %.1f 0\"",
            place_of(self, field_at(link, "from")) + 5, self->middle + (below ? BOX : -BOX) / 2.0,
            rise, width, rise, width);
    line_style_put_stroke(out, below ? SHARED_STYLE : 0,
                          json_is_true(field_at(link, "down")) ? LINE_DOTTED : LINE_SOLID);
    fputs("/>\n", out);
}

static void put_box(FILE *out, const diagram *self, const json_t *node) {
    double x = place_of(self, field_at(node, "name"));
    fprintf(out,
            "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%d\" rx=\"5\" fill=\"%s\" "
            "stroke=\"#333\"/><text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">",
            x - self->box / 2, self->middle - BOX / 2.0, self->box, BOX,
            strcmp(field_text(node, "role"), "relay") == 0 ? "white" : "#dcebf5", x,
            self->middle + 4.5);
    put_markup(out, field_text(node, "name"));
    fputs("</text>\n", out);
}

static void put_diagram(FILE *out, const json_t *network) {
    diagram self = {field_at(network, "nodes"), field_at(network, "links"), 0, 0};
    size_t index, count = json_array_size(self.nodes);
    json_t *item;
    json_array_foreach(self.nodes, index, item) {
        self.box = fmax(self.box, (double)strlen(field_text(item, "name")) * LETTER + 16);
    }
    self.box = fmax(self.box, count < 8 ? 64 : 0);
    self.middle = highest_rise(&self, false);
    fprintf(out,
            "<div class=\"wide\"><svg " SVG_ATTRIBUTES " aria-label=\"The network\" "
            "width=\"%.0f\" height=\"%.0f\" font-size=\"13\">\n",
            (double)count * (self.box + GAP) - GAP + 2, self.middle + highest_rise(&self, true));
    json_array_foreach(self.links, index, item) put_arc(out, &self, item);
    json_array_foreach(self.nodes, index, item) put_box(out, &self, item);
    fputs("</svg></div>\n<p class=\"note\">Links point right: radio above, digital below.</p>\n",
          out);
}

// The link's figure, or its range where the points differ.
static void put_range(FILE *out, const experiment *source, const json_t *link, const char *field,
                      int decimals) {
    double ends[2] = {NAN, NAN};
    size_t index, inner;
    json_t *point, *other;
    json_array_foreach(source->points, index, point) {
        json_array_foreach(field_at(point, "network.links"), inner, other) {
            if (!json_equal(field_at(other, "to"), field_at(link, "to")) ||
                !json_equal(field_at(other, "from"), field_at(link, "from")))
                continue;
            ends[0] = fmin(ends[0], field_number(other, field));
            ends[1] = fmax(ends[1], field_number(other, field));
        }
    }
    fputs(isnan(ends[0]) ? "<td>–" : "<td>", out);
    int count = isnan(ends[0]) ? 0 : ends[1] > ends[0] ? 2 : 1;
    for (int i = 0; i < count; i++) {
        fprintf(out, "%s%s", i ? " to " : "", ends[i] < 0 ? "−" : "");
        if (decimals)
            fprintf(out, "%.*f", decimals, fabs(ends[i]));
        else
            fprintf(out, "%g", fabs(ends[i]));
    }
}

// Only what differs from BPSK with one fade a frame.
static void put_channel_details(FILE *out, const json_t *link) {
    if (field_number(link, "blocks") > 1)
        fprintf(out, " in %.0f blocks", field_number(link, "blocks"));
    if (json_is_string(field_at(link, "blocks")))
        fputs(" at every symbol", out);
    if (field_number(link, "shadowing_db") > 0)
        fprintf(out, ", shadowed by %g dB", field_number(link, "shadowing_db"));
    for (modulation row = 1; row < MODEM_COUNT; row++)
        if (strcmp(field_text(link, "modulation"), modem_of(row)->name) == 0)
            fprintf(out, ", %s", modem_of(row)->title);
}

static void put_links(FILE *out, const experiment *source, const json_t *links) {
    fprintf(out,
            "<details%s><summary>Links (%zu)</summary>\n<div class=\"wide\"><table>\n"
            "<tr><th class=\"text\">From<th class=\"text\">To<th class=\"text\">Channel"
            "<th>SNR (dB)<th>Erasure<th>Rate with help<th>Limit (dB)<th>Threshold (dB)"
            "<th>Delay (ms)<th>Loss\n",
            json_array_size(links) <= OPEN_LINKS ? " open" : "", json_array_size(links));
    size_t index;
    json_t *link;
    json_array_foreach(links, index, link) {
        fputs("<tr>", out);
        put_text_cell(out, field_text(link, "from"));
        put_text_cell(out, field_text(link, "to"));
        put_text_cell(out, field_text(link, "channel"));
        put_channel_details(out, link);
        fputs(json_is_true(field_at(link, "down")) ? ", down" : "", out);
        put_range(out, source, link, "snr_db", 2);
        put_range(out, source, link, "erasure", 0);
        put_range(out, source, link, "rate", 4);
        put_range(out, source, link, "limit_db", 2);
        put_range(out, source, link, "threshold_db", 2);
        put_range(out, source, link, "delay_ms", 0);
        put_range(out, source, link, "loss", 0);
        fputc('\n', out);
    }
    fputs("</table></div></details>\n", out);
}

static void put_codes(FILE *out, const experiment *source) {
    fputs("<div class=\"wide\"><table>\n<tr><th class=\"text\">Code<th>Length<th>Information bits"
          "<th>Payload bits<th>Rate<th>Net rate<th class=\"text\">Fingerprint\n",
          out);
    json_t *seen = json_array(), *point, *facts;
    size_t index;
    const char *name;
    json_array_foreach(source->points, index, point) {
        json_object_foreach(field_at(point, "codes"), name, facts) {
            if (list_find(seen, facts) < json_array_size(seen))
                continue;
            json_array_append(seen, facts);
            fputs("<tr>", out);
            put_text_cell(out, name);
            fprintf(out, "<td>%.0f<td>%.0f<td>%.0f<td>%.4f<td>%.4f", field_number(facts, "length"),
                    field_number(facts, "information_bits"), field_number(facts, "payload_bits"),
                    field_number(facts, "rate"), field_number(facts, "net_rate"));
            put_text_cell(out, field_text(facts, "fingerprint"));
            fputc('\n', out);
        }
    }
    json_decref(seen);
    fputs("</table></div>\n", out);
}

void put_network(FILE *out, const experiment *source) {
    const json_t *network = field_at(source->points, "0.network");
    fprintf(out, "<h3>Network%s</h3>\n",
            network && !field_at(source->points, "0.theory") ? " at the first frame" : "");
    if (network) {
        put_diagram(out, network);
        put_links(out, source, field_at(network, "links"));
    }
    put_codes(out, source);
}
