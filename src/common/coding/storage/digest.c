#include "coding/storage/digest.h"

#include "base/log.h"
#include "base/memory.h"

#include <openssl/evp.h>
#include <stdio.h>

struct code_digest {
    EVP_MD_CTX *context;
};

// Like running out of memory, a library with no SHA-256 leaves nothing to go on with.
static void require(bool done) {
    if (done)
        return;
    failure why;
    fail_run(&why, "OpenSSL cannot compute SHA-256: check its configuration (OPENSSL_CONF)");
    _Exit(log_failure(&why));
}

code_digest *code_digest_start(void) {
    code_digest *self = NEW(code_digest);
    self->context = EVP_MD_CTX_new();
    require(self->context && EVP_DigestInit_ex(self->context, EVP_sha256(), NULL));
    return self;
}

void code_digest_number(code_digest *self, uint64_t number) {
    require(EVP_DigestUpdate(self->context, &number, sizeof number));
}

void code_digest_bytes(code_digest *self, const void *bytes, size_t size) {
    code_digest_number(self, size);
    require(EVP_DigestUpdate(self->context, bytes, size));
}

void code_digest_finish(code_digest *self, char text[DIGEST_TEXT_SIZE]) {
    unsigned char sum[EVP_MAX_MD_SIZE];
    require(EVP_DigestFinal_ex(self->context, sum, NULL));
    for (size_t i = 0; i < DIGEST_TEXT_SIZE / 2; i++)
        snprintf(text + 2 * i, 3, "%02x", sum[i]);
    EVP_MD_CTX_free(self->context);
    free(self);
}
