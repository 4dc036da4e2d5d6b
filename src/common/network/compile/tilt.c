// The key `tilt`: by sender and receiver, how each link draws deep fades more often.
#include "radio/channel/tilt.h"
#include "network/compile/compile.h"
#include "network/tilting.h"

static bool read_link_tilt(const document *place, radio_model *radio, failure *why) {
    const char *const *shares = tilting_share_keys, *const *depths = tilting_depth_keys;
    if (!document_check_keys(place, KEYS(shares[0], depths[0], shares[1], depths[1]), why))
        return false;
    for (tilt_kind kind = 0; kind < TILT_KINDS; kind++) {
        const document *share = document_get(place, shares[kind]);
        const document *depth = document_get(place, depths[kind]);
        if (!share != !depth)
            return fail_at(place, why, "give both '%s' and '%s'", shares[kind], depths[kind]);
        if (share && !tilt_draw_count(radio, kind))
            return fail_at(share, why, "this link has no %s to tilt; remove '%s' and '%s'",
                           kind == TILT_FADING ? "fading of at most 64 blocks" : "shadowing",
                           shares[kind], depths[kind]);
        if (!document_number(share, NULL, 0, 1, &radio->tilts[kind].share, why) ||
            !document_number(depth, "dB", 0, CHANNEL_SNR_LIMIT_DB, &radio->tilts[kind].depth_db,
                             why))
            return false;
    }
    return true;
}

static bool check_shape(const document *map, failure *why) {
    return map->kind == DOC_MAP ||
           fail_at(map, why, "write it as 'tilt: {src: {dst: {share: 0.9, depth_db: 30}}}'");
}

static bool read_sender(compiler *self, const document *sender) {
    const topology *network = self->network;
    if (!check_shape(sender, self->why))
        return false;
    for (size_t i = 0; i < sender->count; i++) {
        const document *place = sender->children[i];
        const topology_link *link =
            topology_find_link(network, topology_find_node(network, sender->key),
                               topology_find_node(network, place->key));
        if (!link)
            return fail_at(place, self->why, "there is no link %.40s -> %.40s; remove its tilt",
                           sender->key, place->key);
        if (!check_shape(place, self->why) ||
            !read_link_tilt(place, &self->links[link - network->links].radio, self->why))
            return false;
    }
    return true;
}

bool compile_tilt(compiler *self) {
    const document *section = optional_section(self->network->tree, "tilt");
    failure cause;
    if (!section)
        return true;
    if (!check_shape(section, self->why))
        return false;
    for (size_t i = 0; i < section->count; i++)
        if (!read_sender(self, section->children[i]))
            return false;
    return tilting_is_possible(self->network, &cause) ||
           fail_at(section, self->why, "a tilt does not apply here: %s", cause.message);
}
