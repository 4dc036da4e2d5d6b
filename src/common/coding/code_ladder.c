// A code's ladder is built when first needed, since most networks use none.
#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/ladder/parts.h"

#include <pthread.h>
#include <stdatomic.h>

const ladder *code_ladder(const code *self, failure *why) {
    static pthread_mutex_t building = PTHREAD_MUTEX_INITIALIZER;
    if (!self->graph) {
        fail_input(why, "a fountain code has no ladder; use an ensemble, a matrix or a standard "
                        "code, or give the fountain code 'extra_parity'");
        return NULL;
    }
    ladder *made = atomic_load(&self->ladder);
    if (made)
        return made;
    pthread_mutex_lock(&building);
    made = atomic_load(&self->ladder);
    if (!made) {
        const code_facts *facts = &self->facts;
        made = ladder_create(&(ladder_base){.graph = self->graph,
                                            .length = facts->length,
                                            .information_bits = facts->information_bits,
                                            .message_bits = facts->payload_bits});
        atomic_store(&((code *)self)->ladder, made);
    }
    pthread_mutex_unlock(&building);
    return made;
}
