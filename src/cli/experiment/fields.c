#include "cli/experiment/fields.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

enum { MAX_STORED_BYTES = 256 << 20 };

json_t *field_at(const json_t *root, const char *path) {
    json_t *value = (json_t *)root;
    while (value && *path) {
        size_t length = strcspn(path, ".");
        value = json_is_array(value) ? json_array_get(value, strtoul(path, NULL, 10))
                                     : json_object_getn(value, path, length);
        path += length + (path[length] == '.');
    }
    return value;
}

double value_number(const json_t *value) {
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *value_text(const json_t *value) {
    return json_is_string(value) ? json_string_value(value) : "";
}

double field_number(const json_t *root, const char *path) {
    return value_number(field_at(root, path));
}

const char *field_text(const json_t *root, const char *path) {
    return value_text(field_at(root, path));
}

char *value_format(const json_t *value) {
    if (json_is_integer(value))
        return string_format("%lld", json_integer_value(value));
    return json_is_real(value) ? string_format("%.10g", json_real_value(value))
                               : string_copy(value_text(value));
}

size_t list_find(const json_t *list, const json_t *item) {
    size_t index = 0;
    while (index < json_array_size(list) && !json_equal(json_array_get(list, index), item))
        index++;
    return index;
}

static json_t *parse(const char *path, const char *text, int version, failure *why) {
    json_error_t error;
    json_t *value = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    double found = field_number(value, "version");
    if (!value)
        failure_set(why, STATUS_BAD_INPUT, "%s:%d: this is damaged JSON: %s", path, error.line,
                    error.text);
    else if (!json_is_object(value) || !(found >= 1))
        failure_set(why, STATUS_BAD_INPUT, "%s has no version, so bilayer did not write it", path);
    else if (found > version)
        failure_set(why, STATUS_BAD_INPUT,
                    "%s has version %g, and this bilayer reads up to %d; use a newer one", path,
                    found, version);
    else
        return value;
    json_decref(value);
    return NULL;
}

json_t *stored_read(const char *folder, const char *name, int version, failure *why) {
    char *path = string_format("%s/%s", folder, name);
    char *text = text_read(path, MAX_STORED_BYTES, why);
    json_t *value = text ? parse(path, text, version, why) : NULL;
    free(text);
    free(path);
    return value;
}

bool stored_exists(const char *folder, const char *name) {
    char *path = string_format("%s/%s", folder, name);
    bool exists = file_exists(path);
    free(path);
    return exists;
}

const char *key_leaf(const char *key) {
    const char *dot = strrchr(key, '.'), *position = strstr(key, ".position.");
    if (position && position + strlen(".position") == dot)
        dot = position;
    return dot ? dot + 1 : key;
}
