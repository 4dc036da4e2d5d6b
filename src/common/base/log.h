// Lines on stderr, safe from any thread. Control characters in them are shown as '?'.
#pragma once
#include "base/error.h"

// Names the speaker at the start of every line. Call it before any thread starts.
void log_set_name(const char *name);
// Silences log_info.
void log_set_quiet(bool quiet);
// Silences every line, for a library. Call it before any thread starts.
void log_mute(void);
void log_info(const char *format, ...) PRINTF_LIKE(1, 2);
// News that is no trouble, but is shown even when log_info is silenced.
void log_notice(const char *format, ...) PRINTF_LIKE(1, 2);
void log_warning(const char *format, ...) PRINTF_LIKE(1, 2);
// Returns the failure's exit status.
int log_failure(const failure *why);
// Redraws one line on a terminal, and prints a line every few seconds elsewhere. Cheap to call
// often. `log_progress_end` clears the line. For a program that draws its own bar, the variable
// BILAYER_PROGRESS gives ten whole lines a second, each marked "progress: ".
void log_progress(const char *format, ...) PRINTF_LIKE(1, 2);
void log_progress_end(void);
