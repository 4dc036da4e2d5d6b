// Builds the tree from libyaml's events, so that every limit applies before memory is spent.
#include "base/document/document.h"
#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <yaml.h>

typedef struct {
    char *name;
    document *value;
} anchor;

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    const char *text;
    document place; // of the current event
    anchor anchors[DOCUMENT_MAX_ANCHORS];
    size_t anchor_count, values, bytes;
    failure *why;
} reader;

static void move_to_line(reader *self, size_t from_zero) {
    self->place.line = strncmp(self->place.origin, "--", 2) == 0 ? 0 : (unsigned)from_zero + 1;
}

static bool line_holds(const char *text, size_t line, const char *part) {
    for (; line && *text; text++)
        line -= *text == '\n';
    const char *found = strstr(text, part);
    return found && found < text + strcspn(text, "\n");
}

static bool refuse_syntax(reader *self) {
    const yaml_parser_t *parser = &self->parser;
    const char *problem = parser->problem ? parser->problem : "unreadable text";
    size_t line = parser->problem_mark.line;
    const char *advice = "check the indentation, the brackets and the space after each colon";
    if (parser->error == YAML_READER_ERROR) {
        for (size_t i = 0; i < parser->problem_offset && self->text[i]; i++)
            line += self->text[i] == '\n';
        advice = "remove the character, and save the file as UTF-8";
    } else if (line_holds(self->text, line, "\t")) {
        advice = "indent with spaces, not tabs";
    } else if (line_holds(self->text, line, "```")) {
        advice = "remove the ``` lines, which belong to Markdown";
    } else if (line_holds(self->text, line, "\u00a0") ||
               (line && line_holds(self->text, line - 1, ":\u00a0"))) {
        advice = "replace the no-break spaces with plain ones";
    } else if (strstr(problem, "escape") || strstr(problem, "hexdecimal")) {
        advice = "put text with backslashes in single quotes";
    }
    move_to_line(self, line);
    if (parser->context && self->place.line && parser->context_mark.line != line)
        return fail_at(&self->place, self->why, "not valid YAML: %s (%s from line %zu); %s",
                       problem, parser->context, parser->context_mark.line + 1, advice);
    return fail_at(&self->place, self->why, "not valid YAML: %s; %s", problem, advice);
}

static bool advance(reader *self) {
    yaml_event_delete(&self->event);
    if (!yaml_parser_parse(&self->parser, &self->event))
        return refuse_syntax(self);
    move_to_line(self, self->event.start_mark.line);
    return true;
}

// Counts a tree against the limits.
static bool charge(reader *self, const document *node, unsigned depth) {
    self->bytes += strlen(node->origin) + (node->text ? strlen(node->text) : 0) +
                   (node->key ? strlen(node->key) : 0);
    if (depth > DOCUMENT_MAX_DEPTH)
        return fail_at(&self->place, self->why,
                       "nested more than %d levels deep; check for unclosed brackets",
                       DOCUMENT_MAX_DEPTH);
    if (++self->values > DOCUMENT_MAX_VALUES || self->bytes > DOCUMENT_MAX_EXPANDED)
        return fail_at(&self->place, self->why,
                       "too large: the limit is %d values and %d MiB, with aliases expanded; "
                       "use fewer values or aliases",
                       DOCUMENT_MAX_VALUES, DOCUMENT_MAX_EXPANDED >> 20);
    for (size_t i = 0; i < node->count; i++)
        if (!charge(self, node->children[i], depth + 1))
            return false;
    return true;
}

static bool remember(reader *self, const char *name, const document *value) {
    if (self->anchor_count == DOCUMENT_MAX_ANCHORS)
        return fail_at(value, self->why, "more than %d anchors; use fewer", DOCUMENT_MAX_ANCHORS);
    if (!charge(self, value, 0))
        return false;
    self->anchors[self->anchor_count++] = (anchor){string_copy(name), document_copy(value)};
    return true;
}

static document *read_alias(reader *self, unsigned depth) {
    const char *name = (const char *)self->event.data.alias.anchor;
    for (size_t i = self->anchor_count; i-- > 0;)
        if (strcmp(self->anchors[i].name, name) == 0)
            return charge(self, self->anchors[i].value, depth)
                       ? document_copy(self->anchors[i].value)
                       : NULL;
    fail_at(&self->place, self->why, "*%.60s has no anchor; define &%.60s in full before this line",
            name, name);
    return NULL;
}

static bool is_plain(const yaml_event_t *event, const char *text) {
    return event->type == YAML_SCALAR_EVENT &&
           event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           strcmp((const char *)event->data.scalar.value, text) == 0;
}

static bool read_scalar(reader *self, document *node, bool is_key) {
    const yaml_event_t *event = &self->event;
    const char *text = (const char *)event->data.scalar.value;
    if (strlen(text) != event->data.scalar.length)
        return fail_at(node, self->why, "a value holds a NUL character; remove it");
    if (is_key || !(is_plain(event, "") || is_plain(event, "~") || is_plain(event, "null") ||
                    is_plain(event, "Null") || is_plain(event, "NULL")))
        node->text = string_copy(text);
    return true;
}

static document *read_value(reader *self, unsigned depth, bool is_key);

static bool read_list(reader *self, document *list, unsigned depth) {
    while (advance(self)) {
        if (self->event.type == YAML_SEQUENCE_END_EVENT)
            return true;
        document *item = read_value(self, depth + 1, false);
        if (!item)
            return false;
        document_append(list, NULL, item);
    }
    return false;
}

static bool collect_merge(reader *self, document *merged, const document *from, bool in_list) {
    if (from->kind == DOC_SCALAR || (from->kind == DOC_LIST && in_list))
        return fail_at(from, self->why, "'<<' merges maps only; write '<<: *anchor'");
    for (size_t i = 0; i < from->count; i++) {
        if (from->kind == DOC_MAP)
            document_append(merged, from->children[i]->key, document_copy(from->children[i]));
        else if (!collect_merge(self, merged, from->children[i], true))
            return false;
    }
    return true;
}

static bool read_pair(reader *self, document *map, document *merged, unsigned depth) {
    bool is_merge = is_plain(&self->event, "<<");
    unsigned line = self->place.line;
    document *key = read_value(self, depth + 1, true), *value = NULL;
    if (key && (!key->text || strlen(key->text) > DOCUMENT_MAX_KEY))
        fail_at(key, self->why, "a key must be plain text of at most %d bytes; write 'key: value'",
                DOCUMENT_MAX_KEY);
    else if (key && advance(self))
        value = read_value(self, depth + 1, false);
    bool ok = value != NULL;
    if (ok && is_merge) {
        ok = collect_merge(self, merged, value, false);
        document_destroy(value);
    } else if (ok) {
        value->line = line;
        document_append(map, key->text, value);
    }
    document_destroy(key);
    return ok;
}

typedef struct {
    document *child;
    size_t index;
} numbered_child;

static int compare_children(const void *left, const void *right) {
    const numbered_child *a = left, *b = right;
    int order = strcmp(a->child->key, b->child->key);
    return order ? order : (a->index > b->index) - (a->index < b->index);
}

static bool refuse_duplicate(const document *first, const document *second, failure *why) {
    if (isdigit((unsigned char)second->key[0]) && document_is_null(second))
        return fail_at(second, why, "',%s' reads as a key, because of a decimal comma; write '.%s'",
                       second->key, second->key);
    return fail_at(second, why, "duplicate key '%s' (first on line %u); remove or rename one",
                   second->key, first->line ? first->line : 1);
}

// The first `own` children were written in the map; the rest are merged, and yield to earlier ones.
static bool settle_keys(document *map, size_t own, failure *why) {
    numbered_child *sorted = NEW_ARRAY(numbered_child, map->count);
    for (size_t i = 0; i < map->count; i++)
        sorted[i] = (numbered_child){map->children[i], i};
    qsort(sorted, map->count, sizeof *sorted, compare_children);
    bool ok = true;
    for (size_t i = 1, first = 0; ok && i < map->count; i++) {
        if (strcmp(sorted[first].child->key, sorted[i].child->key) != 0) {
            first = i;
        } else if (sorted[i].index < own) {
            ok = refuse_duplicate(sorted[first].child, sorted[i].child, why);
        } else {
            document_destroy(sorted[i].child);
            map->children[sorted[i].index] = NULL;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < map->count; i++)
        if (map->children[i])
            map->children[kept++] = map->children[i];
    map->count = kept;
    free(sorted);
    return ok;
}

static bool read_map(reader *self, document *map, unsigned depth) {
    document *merged = document_create(DOC_MAP, map);
    bool ok = advance(self);
    while (ok && self->event.type != YAML_MAPPING_END_EVENT)
        ok = read_pair(self, map, merged, depth) && advance(self);
    size_t own = map->count;
    for (size_t i = 0; i < merged->count; i++)
        document_append(map, merged->children[i]->key, merged->children[i]);
    merged->count = 0;
    document_destroy(merged);
    return ok && settle_keys(map, own, self->why);
}

static document *read_value(reader *self, unsigned depth, bool is_key) {
    const yaml_event_t *event = &self->event;
    if (event->type == YAML_ALIAS_EVENT)
        return read_alias(self, depth);
    document *node = document_create(DOC_SCALAR, &self->place);
    const yaml_char_t *label;
    if (event->type == YAML_SEQUENCE_START_EVENT) {
        node->kind = DOC_LIST;
        label = event->data.sequence_start.anchor;
    } else if (event->type == YAML_MAPPING_START_EVENT) {
        node->kind = DOC_MAP;
        label = event->data.mapping_start.anchor;
    } else {
        label = event->data.scalar.anchor;
    }
    char *name = label ? string_copy((const char *)label) : NULL;
    bool ok = (node->kind != DOC_SCALAR || read_scalar(self, node, is_key)) &&
              charge(self, node, depth) &&
              (node->kind != DOC_LIST || read_list(self, node, depth)) &&
              (node->kind != DOC_MAP || read_map(self, node, depth)) &&
              (!name || remember(self, name, node));
    free(name);
    if (ok)
        return node;
    document_destroy(node);
    return NULL;
}

// Empty documents, as a stray "---" makes, do not count.
static bool read_stream(reader *self, document **root) {
    while (advance(self)) {
        if (self->event.type == YAML_STREAM_END_EVENT)
            return true;
        if (self->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        if (!advance(self))
            return false;
        if (is_plain(&self->event, ""))
            continue;
        if (*root)
            return fail_at(&self->place, self->why,
                           "a second document starts here; remove the '---', or split the file");
        *root = read_value(self, 0, false);
        if (!*root)
            return false;
    }
    return false;
}

// Letters of a DOS or Asian code page can decode to the controls U+0080 to U+009F, which YAML
// forbids even in a comment. The copy has U+00BF in their place.
static char *without_high_controls(const char *text) {
    char *copy = string_copy(text);
    for (unsigned char *c = (unsigned char *)copy; *c; c++)
        if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0)
            c[1] = 0xbf;
    return copy;
}

document *document_parse(const char *origin, const char *text, failure *why) {
    size_t size = strlen(text);
    if (size > DOCUMENT_MAX_BYTES) {
        fail_input(why, "%s is larger than the limit of %d MiB", origin, DOCUMENT_MAX_BYTES >> 20);
        return NULL;
    }
    reader self = {.text = text, .place = {.origin = (char *)origin}, .why = why};
    if (!yaml_parser_initialize(&self.parser)) {
        fail_run(why, "out of memory");
        return NULL;
    }
    char *input = without_high_controls(text);
    yaml_parser_set_input_string(&self.parser, (const unsigned char *)input, size);
    document *root = NULL;
    if (!read_stream(&self, &root)) {
        document_destroy(root);
        root = NULL;
    } else if (!root) {
        move_to_line(&self, 0);
        root = document_create(DOC_SCALAR, &self.place);
    }
    for (size_t i = 0; i < self.anchor_count; i++) {
        free(self.anchors[i].name);
        document_destroy(self.anchors[i].value);
    }
    yaml_event_delete(&self.event);
    yaml_parser_delete(&self.parser);
    free(input);
    return root;
}
