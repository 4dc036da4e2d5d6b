#include "base/exhaustion.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>

static _Thread_local jmp_buf *return_place;

void exhaustion_returns_to(jmp_buf *place) {
    return_place = place;
}

void exhaustion_raise(void) {
    if (return_place)
        longjmp(*return_place, 1);
    fputs("bilayer: out of memory\n", stderr);
    _Exit(STATUS_FAILED);
}
