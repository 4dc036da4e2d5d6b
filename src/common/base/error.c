#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void failure_set(failure *why, exit_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why->message, sizeof why->message, format, arguments);
    va_end(arguments);
    why->status = status;
}

void failure_prefix(failure *why, const char *format, ...) {
    failure inner = *why;
    char context[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    failure_set(why, inner.status, "%s: %s", context, inner.message);
}
