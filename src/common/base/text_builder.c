#include "base/text_builder.h"

#include "base/exhaustion.h"

static void require(bool enough_memory) {
    if (!enough_memory)
        exhaustion_raise();
}

FILE *text_builder_open(text_builder *self) {
    self->out = open_memstream(&self->text, &self->size);
    require(self->out != NULL);
    return self->out;
}

char *text_builder_close(text_builder *self) {
    require(!ferror(self->out) && fclose(self->out) == 0);
    return self->text;
}
