#include "library/call.h"

#include "base/log.h"

#include <locale.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static locale_t plain_locale; // the caller's may read "0.5" as 0
static _Thread_local locale_t callers_locale;
// Two, because a call that succeeds may have used its own on the way.
static _Thread_local failure present, last;

static void set_up(void) {
    log_mute();
    plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

failure *call_begin(jmp_buf *escape) {
    pthread_once(&once, set_up);
    callers_locale = uselocale(plain_locale);
    exhaustion_returns_to(escape);
    return &present;
}

bilayer_status call_end(bool done) {
    exhaustion_returns_to(NULL);
    uselocale(callers_locale);
    if (done)
        return BILAYER_OK;
    last = present;
    return last.status == STATUS_BAD_INPUT ? BILAYER_BAD_INPUT : BILAYER_FAILED;
}

bilayer_status call_out_of_memory(void) {
    call_end(fail_run(&present, "out of memory"));
    return BILAYER_OUT_OF_MEMORY;
}

const char *bilayer_version(void) {
    return BILAYER_VERSION;
}

const char *bilayer_error(void) {
    return last.message;
}

bool read_choice(const char *typed, const char *const *choices, const char *name, unsigned *index,
                 failure *why) {
    for (*index = 0; typed && choices[*index]; ++*index)
        if (strcasecmp(typed, choices[*index]) == 0)
            return true;
    char list[512] = "";
    for (size_t i = 0; choices[i]; i++)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : "",
                 choices[i]);
    return fail_input(why, "there is no %s '%.60s'; %s%s", name, typed ? typed : "",
                      *list ? "use one of: " : "this code has none", list);
}
