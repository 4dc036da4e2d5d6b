#include "base/log.h"

#include "base/clock.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool silenced, muted;
static char speaker[64] = "bilayer";
static atomic_bool progress_shown;
static _Atomic int64_t next_progress_ns;

static void print_line(const char *level, const char *end, const char *format, va_list arguments) {
    if (muted)
        return;
    char line[1400];
    vsnprintf(line, sizeof line, format, arguments);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
    const char *wipe = atomic_exchange(&progress_shown, false) ? "\r\033[K" : "";
    fprintf(stderr, "%s%s: %s%s%s", wipe, speaker, level, line, end);
}

#define PRINT_LINE(level, end, format)             \
    do {                                           \
        va_list arguments;                         \
        va_start(arguments, format);               \
        print_line(level, end, format, arguments); \
        va_end(arguments);                         \
    } while (0)

void log_set_name(const char *name) {
    snprintf(speaker, sizeof speaker, "%s", name);
}

void log_set_quiet(bool quiet) {
    silenced = quiet;
}

void log_mute(void) {
    muted = true;
}

void log_info(const char *format, ...) {
    if (!silenced)
        PRINT_LINE("", "\n", format);
}

static void log_error(const char *format, ...) {
    PRINT_LINE("error: ", "\n", format);
}

void log_notice(const char *format, ...) {
    PRINT_LINE("", "\n", format);
}

void log_warning(const char *format, ...) {
    PRINT_LINE("warning: ", "\n", format);
}

int log_failure(const failure *why) {
    log_error("%s", why->message);
    return why->status == STATUS_OK ? STATUS_FAILED : (int)why->status;
}

void log_progress(const char *format, ...) {
    int64_t now = clock_now_ns(), due = next_progress_ns;
    if (now < due)
        return;
    if (getenv("BILAYER_PROGRESS")) {
        next_progress_ns = now + 100 * NS_PER_MS;
        PRINT_LINE("progress: ", "\n", format);
        return;
    }
    bool terminal = isatty(STDERR_FILENO);
    next_progress_ns = now + (terminal ? 100 * NS_PER_MS : 2 * NS_PER_S);
    if (!terminal && due == 0)
        return; // quick jobs stay quiet in a log
    PRINT_LINE("", terminal ? "" : "\n", format);
    progress_shown = terminal;
}

void log_progress_end(void) {
    if (atomic_exchange(&progress_shown, false))
        fputs("\r\033[K", stderr);
}
