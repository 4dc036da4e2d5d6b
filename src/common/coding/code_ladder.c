// A code's ladder is built when first needed, since most networks use none.
#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/ladder/parts.h"
#include "coding/standards/nr.h"

#include <pthread.h>
#include <stdatomic.h>

static ladder *build(const code *self) {
    const code_graph *graph = self->graph;
    qc_matrix *later_rows = graph->standard == STANDARD_NR ? nr_later_rows(&graph->nr) : NULL;
    ladder *made = ladder_create(&(ladder_base){.graph = graph,
                                                .later_rows = later_rows,
                                                .length = self->facts.length,
                                                .information_bits = self->facts.information_bits,
                                                .message_bits = self->facts.payload_bits,
                                                .recipe = self->ladder_recipe});
    qc_matrix_destroy(later_rows);
    return made;
}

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
        made = build(self);
        atomic_store(&((code *)self)->ladder, made);
    }
    pthread_mutex_unlock(&building);
    return made;
}
