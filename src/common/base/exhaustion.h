// What happens when memory runs out. A program ends with a message. The library may not, so each
// of its calls names a place to return to. What the call had allocated until then is lost.
#pragma once
#include <setjmp.h>

// Holds for this thread until it is set to NULL.
void exhaustion_returns_to(jmp_buf *place);
_Noreturn void exhaustion_raise(void);
