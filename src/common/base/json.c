#include "base/json.h"

#include "base/memory.h"

#include <math.h>

json_t *json_figure(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_count(uint64_t value) {
    return value <= UINT64_C(1) << 53 ? json_integer((json_int_t)value)
                                      : json_sprintf("%llu", (unsigned long long)value);
}

json_t *json_text(const char *text) {
    json_t *value = text ? json_string(text) : json_null();
    if (value)
        return value;
    char *plain = string_copy(text);
    for (char *c = plain; *c; c++)
        if (*c & 0x80)
            *c = '?';
    value = json_string(plain);
    free(plain);
    return value;
}

char *json_format(const json_t *value) {
    char *text = json_dumps(value, JSON_INDENT(2) | JSON_REAL_PRECISION(10) | JSON_ENCODE_ANY);
    char *line = string_format("%s\n", text ? text : "null");
    free(text);
    return line;
}

void json_print(json_t *value) {
    char *text = json_format(value);
    fputs(text, stdout);
    free(text);
    json_decref(value);
}
