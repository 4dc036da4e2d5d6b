// What the source sends, and how fast.
#include "network/compile/compile.h"

#include <ctype.h>
#include <net/if.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_WINDOW = 4096 };
#define MAX_FRAMES UINT64_C(1000000000000000)

static bool require_both(const document *map, const char *first, const char *second, failure *why) {
    const document *one = document_get(map, first), *other = document_get(map, second);
    if (one && other)
        return true;
    return fail_at(one     ? one
                   : other ? other
                           : map,
                   why, "%s needs both '%s' and '%s'; add '%s'", map->key, first, second,
                   one ? second : first);
}

static bool is_same_file(const char *one, const char *other) {
    struct stat a, b;
    return strcmp(one, other) == 0 || (stat(one, &a) == 0 && stat(other, &b) == 0 &&
                                       a.st_dev == b.st_dev && a.st_ino == b.st_ino);
}

static bool read_file_traffic(compiler *self, const document *section) {
    traffic_settings *traffic = &self->network->traffic;
    const document *output = document_get(section, "output");
    traffic->kind = TRAFFIC_FILE;
    if (!require_both(section, "input", "output", self->why) ||
        !document_text(document_get(section, "input"), &traffic->input, self->why) ||
        !document_text(output, &traffic->output, self->why))
        return false;
    if (is_same_file(traffic->input, traffic->output))
        return fail_at(output, self->why,
                       "the output would overwrite the input; name another file");
    if (traffic->frames)
        compiler_warn(self, document_get(section, "frames"),
                      "'frames' is ignored, because the whole input file is sent");
    traffic->frames = 0;
    return true;
}

static bool read_udp(const document *udp, traffic_settings *traffic, failure *why) {
    traffic->kind = TRAFFIC_UDP;
    return document_check_keys(udp, KEYS("listen", "send_to"), why) &&
           require_both(udp, "listen", "send_to", why) &&
           read_endpoint(document_get(udp, "listen"), &traffic->udp_in, why) &&
           read_endpoint(document_get(udp, "send_to"), &traffic->udp_out, why);
}

static bool read_interface(const document *place, const char **name, failure *why) {
    if (!document_text(place, name, why))
        return false;
    bool valid = isalnum((unsigned char)**name) && strlen(*name) < IF_NAMESIZE;
    for (const char *c = *name; *c; c++)
        valid = valid && (isalnum((unsigned char)*c) || strchr("-_.", *c));
    return valid ||
           fail_at(place, why,
                   "'%.40s' cannot name an interface; use up to %d letters, digits, '-', '_', '.'",
                   *name, IF_NAMESIZE - 1);
}

static bool read_tun(const document *tun, traffic_settings *traffic, failure *why) {
    traffic->kind = TRAFFIC_TUN;
    return document_check_keys(tun, KEYS("source", "dest"), why) &&
           require_both(tun, "source", "dest", why) &&
           read_interface(document_get(tun, "source"), &traffic->tun_source, why) &&
           read_interface(document_get(tun, "dest"), &traffic->tun_dest, why);
}

static bool read_times(const document *section, traffic_settings *traffic, failure *why) {
    const struct {
        const char *key;
        double *value, least, preset;
    } times[] = {
        {"deadline_ms", &traffic->deadline_ms, 0.001, 0},
        {"queue_ms", &traffic->queue_ms, 1, 5000},
        {"timeout_ms", &traffic->timeout_ms, 10, 2000},
        {"start_timeout_ms", &traffic->start_timeout_ms, 0, 10000},
        {"flush_ms", &traffic->flush_ms, 0, 5},
    };
    for (size_t i = 0; i < sizeof times / sizeof *times; i++) {
        *times[i].value = times[i].preset;
        if (!document_number(document_get(section, times[i].key), "ms", times[i].least,
                             MAX_MILLISECONDS, times[i].value, why))
            return false;
    }
    return true;
}

bool compile_traffic(compiler *self) {
    const document *section = optional_section(self->network->tree, "traffic"), *kind;
    traffic_settings *traffic = &self->network->traffic;
    failure *why = self->why;
    uint64_t window = 0;
    if (!document_check_keys(section,
                             KEYS("frames", "frames_per_second", "deadline_ms", "input", "output",
                                  "udp", "tun", "flush_ms", "window", "queue_ms", "timeout_ms",
                                  "start_timeout_ms", "max_csv_mb"),
                             why) ||
        !document_count(document_get(section, "frames"), 1, MAX_FRAMES, &traffic->frames, why) ||
        !document_number(document_get(section, "frames_per_second"), NULL, 0.001, 1e7,
                         &traffic->frames_per_second, why) ||
        !document_count(document_get(section, "window"), 1, MAX_WINDOW, &window, why) ||
        !document_number(document_get(section, "max_csv_mb"), NULL, 1, 1e9, &traffic->max_csv_mb,
                         why) ||
        !read_times(section, traffic, why) ||
        !find_one_of(section, KEYS("input", "udp", "tun"), &kind, why))
        return false;
    traffic->window = (uint32_t)window;
    if (document_get(section, "input") || document_get(section, "output"))
        return read_file_traffic(self, section);
    if (!kind)
        return true;
    return strcmp(kind->key, "udp") == 0 ? read_udp(kind, traffic, why)
                                         : read_tun(kind, traffic, why);
}
